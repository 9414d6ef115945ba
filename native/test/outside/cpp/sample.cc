#include <resolvent/addon.h>

namespace {

using namespace resolvent;

thread_local int32_t living = 0;
thread_local Callback kept;

struct State {
  explicit State(size_t size) : values(size) { living++; }
  ~State() { living--; }
  SharedArray<double> values;
};

int32_t countLiving() { return living; }
std::unique_ptr<State> createState(int32_t size) { return std::make_unique<State>(size); }
std::unique_ptr<int> createOther() { return std::make_unique<int>(); }
std::string greet(const std::string& name) { return "Hello, " + name; }
void fail(const std::string& message) { throw Failure("MY_CODE", message); }

// Has the callback change the state from `start` on, and returns the last entry.
double visit(Handle<State> state, int32_t start, Callback f) {
  const Out<double> values = state->values;
  f(values.subspan(start));
  return values.back();
}

// Passes a number, a flag, part of an argument, and memory of its own.
double mix(In<double> x, Callback f) {
  std::vector<int32_t> own{1, 2};
  const double result = f(0.5, true, x.subspan(1), Out<int32_t>(own));
  return result + own[1];
}

// As a C library would, it reports a failure of its own.
void repeat(int32_t count, Callback f) {
  bool hasFailed = false;
  for (int32_t k = 0; k < count; k++) hasFailed |= !f.attempt(k);
  if (hasFailed) throw std::runtime_error("the callback failed");
}

void keep(Callback f) { kept = f; }
void callKept(Callback) { kept(); }

RESOLVENT_KERNEL(countLiving);
RESOLVENT_KERNEL(createState);
RESOLVENT_KERNEL(createOther);
RESOLVENT_KERNEL(greet);
RESOLVENT_KERNEL(fail);
RESOLVENT_KERNEL(visit);
RESOLVENT_KERNEL(mix);
RESOLVENT_KERNEL(repeat);
RESOLVENT_KERNEL(keep);
RESOLVENT_KERNEL(callKept);

}  // namespace

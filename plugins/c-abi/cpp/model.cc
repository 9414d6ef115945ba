// Calls the functions of a user's shared library, on arrays whose lengths it has checked.
#include <dlfcn.h>
#include <resolvent/addon.h>

#include <cstring>

#define RESOLVENT_DECLARATIONS_ONLY
#include "../include/resolvent.h"

namespace resolvent {
namespace {

template <class Function>
Function* symbolOf(void* library, const std::string& name) {
  return reinterpret_cast<Function*>(dlsym(library, name.c_str()));
}

// Asks the MPI that the library is linked to, so that this addon needs none. Without one, the answer is no.
bool askMpi(void* library, const char* question) {
  int answer = 0;
  if (const auto ask = symbolOf<int(int*)>(library, question)) ask(&answer);
  return answer;
}

struct Model {
  ~Model() {
    if (functions.destroy && !askMpi(library, "MPI_Finalized")) functions.destroy(callWith({}));
  }

  // Made afresh each time, so that what a library overwrites cannot mislead it or us later.
  resolvent_call* callWith(Out<double> array, Out<double> ghosts = {}) {
    void* const data = call.data;
    call = frame;
    call.data = data;
    call.parameters = parameters.data();
    call.parameter_count = parameters.size();
    call.array = array.data();
    call.array_length = array.size();
    call.ghosts = ghosts.data();
    return &call;
  }

  size_t rowCount() const { return frame.rows.count; }

  size_t inputLength() const {
    const resolvent_grid& grid = frame.grid;
    if (grid.dimension == 0) return frame.columns.count;
    size_t length = grid.dof;
    for (int axis = 0; axis < 3; axis++) length *= grid.ghost_end[axis] - grid.ghost_start[axis];
    return length;
  }

  void* library = nullptr;
  decltype(&resolvent_create) create = nullptr;
  std::vector<double> parameters;
  resolvent_call frame{}, call{};
  resolvent_model functions{};
};

[[noreturn]] void refuse(const std::string& reason) { throw Failure("LIBRARY_LOAD_FAILED", reason); }

// The library is never unloaded: its runtime may have threads, or handlers for the end of the process.
std::unique_ptr<Model> openModel(std::string path, std::string creator, In<double> parameters) {
  auto model = std::make_unique<Model>();
  model->parameters.assign(parameters.begin(), parameters.end());
  model->library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (!model->library) refuse(std::string("Cannot load a library: ") + dlerror());
  const auto version = symbolOf<int()>(model->library, "resolvent_abi_version");
  if (!version) refuse(path + " was compiled with neither resolvent.h nor resolvent.f90.");
  if (version() != RESOLVENT_ABI_VERSION) {
    refuse(path + " was compiled for version " + std::to_string(version()) + " of the C ABI, but this is " +
           std::to_string(RESOLVENT_ABI_VERSION) +
           ". Compile it again, with the files in `resolvent include-dir`.");
  }
  model->create = symbolOf<decltype(resolvent_create)>(model->library, creator);
  if (!model->create) refuse(path + " exports no function " + creator + ".");
  return model;
}

bool linksMpi(Handle<Model> model) { return dlsym(model->library, "MPI_Initialized"); }
bool seesMpiStarted(Handle<Model> model) { return askMpi(model->library, "MPI_Initialized"); }

std::string lastMessage(Handle<Model> model) {
  const auto& text = model->call.message;
  return {text, strnlen(text, sizeof text)};
}

bool isIndex(double number) { return number >= 0 && number <= 0x1p53; }

resolvent_range rangeOf(In<double> values) {
  require(values.size() == 3 && std::ranges::all_of(values, isIndex),
          "a range has a size, a start and a count");
  require(values[1] + values[2] <= values[0], "a range must lie within its size");
  return {static_cast<int64_t>(values[0]), static_cast<int64_t>(values[1]), static_cast<int64_t>(values[2])};
}

// From here on, a function that calls the library takes the program's array, and returns the status.
int32_t create(Handle<Model> model, Out<double> array, In<double> rows, In<double> columns, In<int32_t> grid,
               int32_t rank, int32_t ranks, int32_t mpiComm) {
  resolvent_call& frame = model->frame;
  require(grid.empty() || grid.size_bytes() == sizeof frame.grid, "the grid is not whole");
  if (!grid.empty()) std::memcpy(&frame.grid, grid.data(), sizeof frame.grid);
  frame.rows = rangeOf(rows);
  frame.columns = rangeOf(columns);
  frame.rank = rank;
  frame.ranks = ranks;
  frame.mpi_comm = mpiComm;
  resolvent_model functions{};
  const int status = model->create(model->callWith(array), &functions);
  if (status == 0) model->functions = functions;
  return status;
}

void describe(Handle<Model> model, Result result) {
  const resolvent_model& has = model->functions;
  result.number("residual", !!has.residual);
  result.number("jacobian", !!has.jacobian);
  result.number("pattern", !!has.pattern);
  result.number("max_entries", has.max_entries);
  result.number("mult", !!has.mult);
  result.number("mult_transpose", !!has.mult_transpose);
  result.number("diagonal", !!has.diagonal);
  result.number("set_up", !!has.set_up);
  result.number("apply", !!has.apply);
  result.number("apply_transpose", !!has.apply_transpose);
  result.number("list_ghosts", !!has.list_ghosts);
  result.number("ghost_count", has.ghost_count);
}

// JavaScript holds global indices as doubles. One that the library leaves unset is out of every range.
template <class Fill>
int32_t fillIndices(Out<double> indices, Fill fill) {
  std::vector<int64_t> given(indices.size(), -1);
  const int status = fill(given.data());
  std::copy(given.begin(), given.end(), indices.begin());
  return status;
}

int32_t listGhosts(Handle<Model> model, Out<double> array, Out<double> indices) {
  const resolvent_model& has = model->functions;
  require(has.list_ghosts && std::ssize(indices) == has.ghost_count, "there are no such ghosts");
  return fillIndices(indices, [&](int64_t* into) { return has.list_ghosts(model->callWith(array), into); });
}

int32_t pattern(Handle<Model> model, Out<double> array, Out<int32_t> rowPointers, Out<double> columns) {
  const resolvent_model& has = model->functions;
  require(
      has.pattern && rowPointers.size() == model->rowCount() + 1 && std::ssize(columns) == has.max_entries,
      "there is no such pattern");
  return fillIndices(
      columns, [&](int64_t* into) { return has.pattern(model->callWith(array), rowPointers.data(), into); });
}

int32_t diagonal(Handle<Model> model, Out<double> array, Out<double> entries) {
  require(model->functions.diagonal && entries.size() == model->rowCount(), "there is no such diagonal");
  return model->functions.diagonal(model->callWith(array), entries.data());
}

int32_t setUp(Handle<Model> model, Out<double> array, In<int32_t> rowPointers, In<double> columns,
              In<double> values) {
  require(model->functions.set_up && rowPointers.size() == model->rowCount() + 1, "there is no such set-up");
  requireRowPointers(rowPointers, commonLength(columns, values));
  require(std::ranges::all_of(columns, isIndex), "a column is not an index");
  const std::vector<int64_t> indices(columns.begin(), columns.end());
  const resolvent_rows matrix{rowPointers.data(), indices.data(), values.data()};
  return model->functions.set_up(model->callWith(array), &matrix);
}

// Any of the functions from one array to another.
int32_t map(Handle<Model> model, Out<double> array, std::string name, Out<double> ghosts, In<double> x,
            Out<double> y) {
  const resolvent_model& has = model->functions;
  const size_t input = model->inputLength(), output = model->rowCount();
  const struct {
    const char* name;
    decltype(has.mult) function;
    size_t from, to;
  } maps[] = {{"residual", has.residual, input, output},
              {"jacobian", has.jacobian, input, static_cast<size_t>(has.max_entries)},
              {"mult", has.mult, input, output},
              {"mult_transpose", has.mult_transpose, output, input},
              {"apply", has.apply, input, output},
              {"apply_transpose", has.apply_transpose, output, input}};
  for (const auto& each : maps) {
    if (name != each.name || !each.function) continue;
    require(x.size() == each.from && y.size() == each.to && std::ssize(ghosts) == has.ghost_count,
            "the arrays are not of the lengths that the model was made for");
    return each.function(model->callWith(array, ghosts), x.data(), y.data());
  }
  throw std::invalid_argument("there is no such function");
}

RESOLVENT_KERNEL(openModel);
RESOLVENT_KERNEL(linksMpi);
RESOLVENT_KERNEL(seesMpiStarted);
RESOLVENT_KERNEL(lastMessage);
RESOLVENT_KERNEL(create);
RESOLVENT_KERNEL(describe);
RESOLVENT_KERNEL(listGhosts);
RESOLVENT_KERNEL(pattern);
RESOLVENT_KERNEL(diagonal);
RESOLVENT_KERNEL(setUp);
RESOLVENT_KERNEL(map);

}  // namespace
}  // namespace resolvent

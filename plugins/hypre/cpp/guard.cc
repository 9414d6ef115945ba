// hypre has no hooks for its output or its aborts. But it calls its own functions for them through the
// dynamic linker, which looks in this addon before the libraries that the addon brings in. So they are
// defined here.
#include "guard.h"

#include <HYPRE_utilities.h>

#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <utility>

#include "support/lent_comm.h"

// Euclid keeps its state in globals, which the solver that was made last has set.
extern "C" {
extern MPI_Comm comm_dh;
extern HYPRE_Int myid_dh, np_dh;
extern bool errFlag_dh;
}

namespace resolvent {
namespace {

// Only MPI's thread gets a communicator, so only one thread comes here.
MPI_Comm current = MPI_COMM_NULL;
std::string output;
std::string fault;

// In hypre's formats, %d stands for its local indices and %b for its global ones.
std::string standardFormat(const char* format) {
  std::string standard;
  for (bool isConversion = false; *format; format++) {
    const bool isIndex = isConversion && (*format == 'd' || *format == 'b');
    const size_t width = *format == 'b' ? sizeof(HYPRE_BigInt) : sizeof(HYPRE_Int);
    standard += !isIndex ? std::string(1, *format) : width > sizeof(int) ? "lld" : "d";
    isConversion = isConversion ? std::strchr("0123456789.+- #*", *format) != nullptr : *format == '%';
  }
  return standard;
}

int print(FILE* stream, const char* format, va_list arguments) {
  const std::string standard = standardFormat(format);
  if (current == MPI_COMM_NULL || (stream != stdout && stream != stderr))
    return std::vfprintf(stream, standard.c_str(), arguments);
  char text[1024];
  const int length = std::vsnprintf(text, sizeof text, standard.c_str(), arguments);
  output += text;
  return length;
}

// With other ranks waiting inside hypre, nothing but the end of the job can release them.
int abandon(int status) {
  const bool isOutOfMemory = HYPRE_CheckError(HYPRE_GetError(), HYPRE_ERROR_MEMORY);
  const std::string message = "hypre gave up: " + (isOutOfMemory   ? "it is out of memory."
                                                   : fault.empty() ? output
                                                                   : fault);
  if (current != MPI_COMM_NULL && np_dh == 1)
    throw Abort(isOutOfMemory ? "OUT_OF_MEMORY" : "PC_FAILED", message);
  std::fprintf(stderr, "%s\n", message.c_str());
  return MPI_Abort(MPI_COMM_WORLD, status);
}

// What hypre printed in the last call.
std::string takeOutput() { return std::exchange(output, {}); }
RESOLVENT_KERNEL(takeOutput);

}  // namespace

void guarded(MPI_Comm comm, const std::function<void()>& calls) {
  [[maybe_unused]] static const int isStarted = HYPRE_Init();
  const FatalMpiErrors fatal(comm);
  int rank, size;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &size);
  current = comm_dh = comm;
  myid_dh = rank;
  np_dh = size;
  errFlag_dh = false;
  output.clear();
  fault.clear();
  HYPRE_ClearAllErrors();
  struct Leave {
    ~Leave() { current = MPI_COMM_NULL; }
  } leave;
  calls();
  // Not HYPRE_ERROR_CONV: a preconditioner is not meant to converge.
  const HYPRE_Int flags = HYPRE_GetError() & (HYPRE_ERROR_GENERIC | HYPRE_ERROR_MEMORY | HYPRE_ERROR_ARG);
  if (flags == 0) return;
  char description[256];
  HYPRE_DescribeError(HYPRE_GetError(), description);
  throw Failure("PC_FAILED", std::string("hypre reports: ") + description);
}

}  // namespace resolvent

#pragma GCC visibility push(default)
extern "C" {

HYPRE_Int hypre_printf(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = resolvent::print(stdout, format, arguments);
  va_end(arguments);
  return length;
}

HYPRE_Int hypre_fprintf(FILE* stream, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = resolvent::print(stream, format, arguments);
  va_end(arguments);
  return length;
}

HYPRE_Int hypre_MPI_Abort(MPI_Comm, HYPRE_Int status) { return resolvent::abandon(status); }

// Pilut's way out.
void hypre_errexit(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  resolvent::print(stderr, format, arguments);
  va_end(arguments);
  resolvent::abandon(1);
}

// Euclid's record of its calls, which would overflow with those that were abandoned.
void dh_StartFunc(const char*, const char*, HYPRE_Int, HYPRE_Int) {}
void dh_EndFunc(const char*, HYPRE_Int) {}

// Euclid's, which aborts once the flag is raised.
void setError_dh(const char* message, const char*, const char*, HYPRE_Int) {
  if (resolvent::fault.empty()) resolvent::fault = message;
  errFlag_dh = true;
}

}  // extern "C"
#pragma GCC visibility pop

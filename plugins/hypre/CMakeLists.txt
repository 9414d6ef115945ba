resolvent_addon(hypre MPI
  SOURCES cpp/guard.cc cpp/methods.cc cpp/solver.cc cpp/transpose.cc
  HEADERS _hypre_parcsr_ls.h HEADER_FOLDERS hypre LIBRARIES HYPRE)

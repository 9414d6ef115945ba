# CVODE's library holds its linear solvers too. The ranks talk through Resolvent's Comm, so MPI is not needed.
resolvent_addon(sundials SOURCES cpp/cvode.cc cpp/vector.cc HEADERS cvode/cvode.h LIBRARIES sundials_cvode)
if(TARGET sundials)
  target_compile_options(sundials PRIVATE -fopenmp-simd)
endif()

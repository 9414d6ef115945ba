resolvent_addon(lapack SOURCES cpp/lapack.cc LIBRARIES "openblas|lapack")

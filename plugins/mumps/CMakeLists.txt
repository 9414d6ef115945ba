resolvent_addon(mumps MPI SOURCES cpp/mumps.cc HEADERS dmumps_c.h HEADER_FOLDERS MUMPS LIBRARIES dmumps)

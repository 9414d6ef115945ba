resolvent_addon(cholmod SOURCES cpp/cholmod.cc HEADERS cholmod.h HEADER_FOLDERS suitesparse LIBRARIES cholmod)
resolvent_addon(umfpack SOURCES cpp/umfpack.cc HEADERS umfpack.h HEADER_FOLDERS suitesparse LIBRARIES umfpack)
resolvent_addon(klu SOURCES cpp/klu.cc HEADERS klu.h HEADER_FOLDERS suitesparse LIBRARIES klu)

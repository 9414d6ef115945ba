resolvent_addon(sample SOURCES cpp/sample.cc LIBRARIES "no_such_library|m")
resolvent_addon(absent SOURCES cpp/sample.cc HEADERS no_such_header.h)

resolvent_addon(superlu SOURCES cpp/superlu.cc cpp/memory.cc HEADERS slu_ddefs.h HEADER_FOLDERS superlu LIBRARIES superlu)

foreach(name cholmod umfpack klu)
  resolvent_addon(${name} SOURCES cpp/${name}.cc HEADERS ${name}.h HEADER_FOLDERS suitesparse LIBRARIES ${name})
endforeach()

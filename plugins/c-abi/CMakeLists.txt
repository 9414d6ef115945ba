resolvent_addon(c_abi SOURCES cpp/model.cc)
target_link_libraries(c_abi PRIVATE ${CMAKE_DL_LIBS})

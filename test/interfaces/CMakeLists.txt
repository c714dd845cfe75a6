# One package of interfaces, for Python alone. generate.py sets PACKAGE and writes the definitions beside this file.
cmake_minimum_required(VERSION 3.20)
project(${PACKAGE} C CXX)

set(USED action_msgs builtin_interfaces geometry_msgs nav_msgs std_msgs)
foreach(package ament_cmake rosidl_cmake rosidl_generator_type_description rosidl_generator_c
    rosidl_typesupport_fastrtps_c rosidl_typesupport_introspection_c rosidl_typesupport_c rosidl_generator_py ${USED})
  find_package(${package} REQUIRED)
endforeach()
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")

file(GLOB definitions RELATIVE ${CMAKE_SOURCE_DIR} msg/* srv/* action/*)
rosidl_generate_interfaces(${PACKAGE} ${definitions} DEPENDENCIES ${USED})
ament_package()

# The wheels name Python's headers by their place on the machine that built them.
get_directory_property(targets IMPORTED_TARGETS)
foreach(target ${targets})
  get_property(folders TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
  set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
  foreach(folder ${folders})
    if(EXISTS ${folder})
      set_property(TARGET ${target} APPEND PROPERTY INTERFACE_INCLUDE_DIRECTORIES ${folder})
    endif()
  endforeach()
endforeach()

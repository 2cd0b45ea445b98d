add_library(rapel_classic_objects OBJECT
  adi.c biharmonic.c call.c corf.c iteration.c marching.c point_reduction.c radius.c rectangle.c
  rows.c simultaneous.c successive.c swarztrauber.c two_lines.c two_rectangles.c)
rapel_configure_host(rapel_classic_objects)

add_library(rapel_classic $<TARGET_OBJECTS:rapel_classic_objects>)
rapel_configure_companion(rapel_classic)
target_link_libraries(rapel_classic PRIVATE LAPACK::LAPACK)

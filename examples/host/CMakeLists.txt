# A project of its own, which finds an installed libtal.
cmake_minimum_required(VERSION 3.16)
project(log_filter C)

find_package(tal 1.0 REQUIRED)
add_executable(log_filter log_filter.c)
target_link_libraries(log_filter PRIVATE tal::static)

# An MPI program, built against the installed package as docs/mpi.md says.
cmake_minimum_required(VERSION 3.21...4.1)
project(diskconn_mpi_test LANGUAGES C)

find_package(diskconn REQUIRED)
find_package(MPI REQUIRED)

set(CMAKE_C_STANDARD 99)
add_executable(ranks ranks.c)
target_compile_options(ranks PRIVATE -O1 -Wall -Wextra -pedantic -Werror)
target_link_libraries(ranks PRIVATE diskconn::diskconn MPI::MPI_C m)

add_executable(snippet snippet.c)
target_link_libraries(snippet PRIVATE diskconn::diskconn MPI::MPI_C)

# Makes a static library in which only diskconn_* is visible.
#
# Rust's own archive shows all of its standard library, which clashes with other Rust archives and
# replaces part of the host's libm. So what the API needs is linked into one object, and every other
# symbol of that object is made local. Windows has no such partial link, and gets the archive as it is.

function(diskconn_seal input output)
  set(header "${PROJECT_SOURCE_DIR}/include/diskconn.h")
  file(READ "${header}" text)
  string(REGEX MATCHALL "diskconn_[a-z0-9_]+\\(" api "${text}")
  list(TRANSFORM api REPLACE "\\(" "")
  list(REMOVE_DUPLICATES api)

  set(object "${PROJECT_BINARY_DIR}/unsealed/diskconn.o")
  set(archive
    COMMAND "${CMAKE_COMMAND}" -E rm -f "${output}"
    COMMAND "${CMAKE_AR}" rcs "${output}" "${object}")

  if(WIN32)
    set(steps COMMAND "${CMAKE_COMMAND}" -E copy "${input}" "${output}")
  elseif(APPLE)
    list(TRANSFORM api REPLACE "(.+)" "-Wl,-u,_\\1,-exported_symbol,_\\1")
    if(CMAKE_OSX_ARCHITECTURES)
      list(PREPEND api -arch ${CMAKE_OSX_ARCHITECTURES})
    endif()
    set(steps COMMAND "${CMAKE_C_COMPILER}" -r -nostdlib ${api} "${input}" -o "${object}" ${archive})
  else()
    # Section groups must be dissolved, or the final link would merge ours with another archive's.
    # GNU ld has long had the option; Clang toolchains may name an lld that is too old for it.
    set(linker "${CMAKE_LINKER}")
    if(linker MATCHES "lld$" AND NOT CMAKE_CROSSCOMPILING)
      find_program(DISKCONN_GNU_LD ld.bfd)
      if(DISKCONN_GNU_LD)
        set(linker "${DISKCONN_GNU_LD}")
      endif()
    endif()
    list(TRANSFORM api PREPEND --undefined=)
    # Embedded bitcode goes too: it still names every symbol, and only Rust's own LLVM can read it.
    set(steps
      COMMAND "${linker}" -r --force-group-allocation ${api} "${input}" -o "${object}"
      COMMAND "${CMAKE_OBJCOPY}" --wildcard --keep-global-symbol=diskconn_* --strip-debug
        --remove-section=.llvmbc --remove-section=.llvmcmd "${object}"
      ${archive})
  endif()

  add_custom_command(OUTPUT "${output}" ${steps} DEPENDS "${input}" "${header}"
    COMMENT "Making the static diskconn library" VERBATIM)
endfunction()

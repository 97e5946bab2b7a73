/* Loads a file as text, and reports faults in it. */
#ifndef CLUSTER_TEXT_H
#define CLUSTER_TEXT_H

#include <stddef.h>

/* The whole file ("-" is standard input) as a string for the caller to free. UTF-16 and UTF-32 with a
 * byte-order mark become UTF-8, and every line ends in \n. Other bytes pass unchanged, which is safe in
 * any code page, since the names and numbers that matter are ASCII. */
char *load_text(const char *path);

/* Prints the loaded file's name, the line (unless it is 0) and the message, and ends the program. */
#ifdef __GNUC__
__attribute__((noreturn, format(printf, 2, 3)))
#endif
void stop(size_t line, const char *format, ...);

/* Prints the loaded file's name and the message to standard error, and carries on. */
#ifdef __GNUC__
__attribute__((format(printf, 1, 2)))
#endif
void warning(const char *format, ...);

#endif

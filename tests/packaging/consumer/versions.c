/* Prints the version four ways: the header's parts and number, then the library's text and number. */
#include <diskconn.h>
#include <stdio.h>

int main(void) {
    printf("%d.%d.%d %ld %s %ld\n", DISKCONN_VERSION_MAJOR, DISKCONN_VERSION_MINOR, DISKCONN_VERSION_PATCH,
           (long)DISKCONN_VERSION_NUMBER, diskconn_version(), (long)diskconn_version_number());
    return 0;
}

/* diskconn across MPI ranks. The library links no MPI, so this header lends it the caller's, and one build of
 * the library serves every implementation. After diskconn_mpi_new, use the diskconn_distributed calls of
 * diskconn.h.
 */
#ifndef DISKCONN_MPI_H
#define DISKCONN_MPI_H

#include <mpi.h>
#include <string.h>

#include "diskconn.h"

/* A communicator is an integer or a pointer, so the context holds it by value. Nothing then needs freeing. */
typedef char diskconn_mpi_comm_fits_[sizeof(MPI_Comm) <= sizeof(void *) ? 1 : -1];

static inline MPI_Comm diskconn_mpi_comm_(void *context) {
    MPI_Comm comm;
    memcpy(&comm, &context, sizeof comm);
    return comm;
}

static inline int diskconn_mpi_all_reduce_max_(void *context, int64_t *values, int count) {
    return MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_INT64_T, MPI_MAX, diskconn_mpi_comm_(context));
}

static inline int diskconn_mpi_all_gather_(void *context, const void *send, void *receive, int bytes) {
    return MPI_Allgather(send, bytes, MPI_BYTE, receive, bytes, MPI_BYTE, diskconn_mpi_comm_(context));
}

static inline int diskconn_mpi_all_to_all_(void *context, const void *send, const int *send_counts,
                                           const int *send_offsets, void *receive, const int *receive_counts,
                                           const int *receive_offsets) {
    return MPI_Alltoallv(send, send_counts, send_offsets, MPI_BYTE, receive, receive_counts, receive_offsets,
                         MPI_BYTE, diskconn_mpi_comm_(context));
}

/* diskconn_distributed_new over an intracommunicator, on all of whose ranks it must be called. comm must stay
 * valid until the last diskconn_distributed_put_frame. Only collectives are used, so your own messages are
 * undisturbed. MPI_COMM_NULL and an intercommunicator are INVALID_ARGUMENT. */
static inline diskconn_status diskconn_mpi_new(MPI_Comm comm, const diskconn_options *options,
                                               diskconn_distributed **out) {
    diskconn_collectives collectives;
    int is_inter = 0, rank = 0, size = 0;
    /* Otherwise there are no ranks, which the library refuses. */
    if (comm != MPI_COMM_NULL && MPI_Comm_test_inter(comm, &is_inter) == MPI_SUCCESS && !is_inter) {
        MPI_Comm_rank(comm, &rank);
        MPI_Comm_size(comm, &size);
    }
    memset(&collectives, 0, sizeof collectives);
    collectives.struct_size = sizeof collectives;
    collectives.rank = (uint32_t)rank;
    collectives.size = (uint32_t)size;
    memcpy(&collectives.context, &comm, sizeof comm);
    collectives.all_reduce_max = diskconn_mpi_all_reduce_max_;
    collectives.all_gather = diskconn_mpi_all_gather_;
    collectives.all_to_all = diskconn_mpi_all_to_all_;
    return diskconn_distributed_new(&collectives, options, out);
}

#endif

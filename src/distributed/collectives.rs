//! What the caller lends the library in place of a link to MPI.

/// Three collective operations over a fixed group of ranks, each as MPI defines it. All ranks make the same
/// calls in the same order, on the threads that called the library. An error is a code of the caller's own.
pub trait Collectives {
    /// This rank's number, from 0.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn size(&self) -> usize;

    /// `MPI_Allreduce` in place, with `MPI_MAX`.
    fn all_reduce_max(&self, values: &mut [i64]) -> Result<(), i32>;

    /// `MPI_Allgather`: `receive` gets every rank's `send`, in rank order.
    fn all_gather(&self, send: &[u8], receive: &mut [u8]) -> Result<(), i32>;

    /// `MPI_Alltoallv`. Counts and offsets are in bytes, and there is one of each for every rank.
    fn all_to_all(
        &self,
        send: &[u8],
        send_counts: &[i32],
        send_offsets: &[i32],
        receive: &mut [u8],
        receive_counts: &[i32],
        receive_offsets: &[i32],
    ) -> Result<(), i32>;

    /// The longest buffer that [`Self::all_to_all`] is given; more goes in several calls. All ranks must
    /// agree.
    fn max_bytes(&self) -> usize {
        i32::MAX as usize
    }
}

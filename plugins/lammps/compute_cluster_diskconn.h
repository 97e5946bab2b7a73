// compute ID group cluster/diskconn cutoff [radius]
#pragma once

#include <diskconn.h>

#include <array>
#include <vector>

#include "compute.h"

namespace LAMMPS_NS {

class ComputeClusterDiskconn : public Compute {
public:
    ComputeClusterDiskconn(LAMMPS *lmp, int narg, char **arg);
    ~ComputeClusterDiskconn() override;
    void init() override;
    void compute_peratom() override;
    void compute_vector() override;
    double memory_usage() override;

private:
    struct Row {
        uint64_t id;
        double x[3], r;
    };

    diskconn_box periodic_box() const;
    std::array<int, 3> copies_needed(const diskconn_box &box) const;
    diskconn_frame frame_of_atoms() const;
    diskconn_frame frame_of_copies(const diskconn_box &box, const std::array<int, 3> &copies);
    diskconn_frame frame_of(size_t count, diskconn_column ids, const double *x, size_t x_stride,
                            const double *r, size_t r_stride) const;
    void read_answers(uint64_t copies);
    void check(diskconn_status status) const;

    bool uses_radius = false;
    double gap = 0;
    diskconn_distributed *index = nullptr;
    std::vector<Row> rows;
    // By row.
    std::vector<uint64_t> least_ids, sizes;
    // By atom.
    std::vector<double> cluster_ids;
    // The number of clusters, and the atoms in the largest.
    double summary[2] = {0, 0};
};

}  // namespace LAMMPS_NS

#include "compute_cluster_diskconn.h"

#include <diskconn_mpi.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "atom.h"
#include "domain.h"
#include "error.h"
#include "update.h"

using namespace LAMMPS_NS;

// A box that needs more copies than this has a cutoff that is surely a mistake.
static const double MOST_COPIES = 1000;

ComputeClusterDiskconn::ComputeClusterDiskconn(LAMMPS *lmp, int narg, char **arg) : Compute(lmp, narg, arg) {
    uses_radius = narg == 5 && std::string(arg[4]) == "radius";
    if (narg != 4 && !uses_radius)
        error->all(FLERR, "Expected: compute ID group cluster/diskconn cutoff [radius]");
    const double cutoff = utils::numeric(FLERR, arg[3], false, lmp);
    if (uses_radius ? cutoff < 0 : cutoff <= 0) {
        error->all(FLERR, "Compute cluster/diskconn needs a cutoff above 0, or of 0 with the keyword radius");
    }
    if (uses_radius && !atom->radius_flag) {
        error->all(FLERR,
                   "Compute cluster/diskconn with radius needs an atom style that has one, such as sphere");
    }
    // cluster/atom leaves atoms apart that are exactly one cutoff apart. diskconn would join them.
    gap = uses_radius ? cutoff : std::nextafter(cutoff, 0.0);

    peratom_flag = vector_flag = 1;
    size_peratom_cols = extvector = 0;
    size_vector = 2;
    vector = summary;

    diskconn_options options = {};
    options.struct_size = sizeof options;
    options.space = domain->dimension == 3 ? DISKCONN_VOLUME : DISKCONN_PLANE;
    options.gap = gap;
    check(diskconn_mpi_new(world, &options, &index));
}

ComputeClusterDiskconn::~ComputeClusterDiskconn() { diskconn_distributed_free(index); }

void ComputeClusterDiskconn::init() {
    if (!atom->tag_enable) error->all(FLERR, "Compute cluster/diskconn needs atoms to have IDs");
}

// Every rank gets the same status, so all stop together.
void ComputeClusterDiskconn::check(diskconn_status status) const {
    if (status) error->all(FLERR, std::string("Compute cluster/diskconn: ") + diskconn_last_error());
}

// An axis that is not periodic has no vector, and so no tilt.
diskconn_box ComputeClusterDiskconn::periodic_box() const {
    diskconn_box box = {};
    if (domain->xperiodic) box.period_x = domain->xprd;
    if (domain->yperiodic) {
        box.period_y = domain->yprd;
        if (domain->triclinic) box.tilt_xy = domain->xy;
    }
    if (domain->zperiodic && domain->dimension == 3) {
        box.period_z = domain->zprd;
        if (domain->triclinic) {
            box.tilt_xz = domain->xz;
            box.tilt_yz = domain->yz;
        }
    }
    return box;
}

// diskconn needs each period to be over twice the longest link. A thinner box is repeated until it is.
std::array<int, 3> ComputeClusterDiskconn::copies_needed(const diskconn_box &box) const {
    double largest = 0;
    if (uses_radius) {
        for (int i = 0; i < atom->nlocal; i++) {
            if (atom->mask[i] & groupbit) largest = std::max(largest, atom->radius[i]);
        }
        MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, world);
    }
    const double span = 2.000001 * (2 * largest + gap);
    const auto along = [span](double period) { return period > 0 ? std::floor(span / period) + 1 : 1; };
    const double x = along(box.period_x), y = along(box.period_y), z = along(box.period_z);
    if (x * y * z > MOST_COPIES)
        error->all(FLERR, "Compute cluster/diskconn: the cutoff is far longer than the box");
    return {int(x), int(y), int(z)};
}

// All atoms, read in place.
diskconn_frame ComputeClusterDiskconn::frame_of_atoms() const {
    if (atom->nlocal == 0) return {};
    const uint32_t type = sizeof(tagint) == 4 ? DISKCONN_I32 : DISKCONN_I64;
    const diskconn_column ids = {atom->tag, sizeof(tagint), type};
    return frame_of(atom->nlocal, ids, atom->x[0], 3 * sizeof(double), atom->radius, sizeof(double));
}

// The group's atoms. The copies of each lie in a row, and their ids keep the order of the atoms'.
diskconn_frame ComputeClusterDiskconn::frame_of_copies(const diskconn_box &box,
                                                       const std::array<int, 3> &copies) {
    std::vector<std::array<double, 3>> shifts;
    for (int c = 0; c < copies[2]; c++) {
        for (int b = 0; b < copies[1]; b++) {
            for (int a = 0; a < copies[0]; a++) {
                shifts.push_back({a * box.period_x + b * box.tilt_xy + c * box.tilt_xz,
                                  b * box.period_y + c * box.tilt_yz, c * box.period_z});
            }
        }
    }
    rows.clear();
    for (int i = 0; i < atom->nlocal; i++) {
        if (!(atom->mask[i] & groupbit)) continue;
        const double *x = atom->x[i], r = uses_radius ? atom->radius[i] : 0;
        uint64_t id = uint64_t(atom->tag[i]) * shifts.size();
        for (const auto &shift : shifts) {
            rows.push_back({id++, {x[0] + shift[0], x[1] + shift[1], x[2] + shift[2]}, r});
        }
    }
    if (rows.empty()) return {};
    const diskconn_column ids = {&rows[0].id, sizeof(Row), DISKCONN_U64};
    return frame_of(rows.size(), ids, rows[0].x, sizeof(Row), &rows[0].r, sizeof(Row));
}

diskconn_frame ComputeClusterDiskconn::frame_of(size_t count, diskconn_column ids, const double *x,
                                                size_t x_stride, const double *r, size_t r_stride) const {
    diskconn_frame frame = {};
    frame.count = count;
    frame.id = ids;
    frame.x = {x, x_stride, DISKCONN_F64};
    frame.y = {x + 1, x_stride, DISKCONN_F64};
    if (domain->dimension == 3) frame.z = {x + 2, x_stride, DISKCONN_F64};
    if (uses_radius) frame.r = {r, r_stride, DISKCONN_F64};
    return frame;
}

void ComputeClusterDiskconn::compute_peratom() {
    invoked_peratom = update->ntimestep;
    invoked_flag |= INVOKED_PERATOM;
    const diskconn_box box = periodic_box();
    const auto [a, b, c] = copies_needed(box);
    const diskconn_box repeated = {a * box.period_x,
                                   b * box.period_y,
                                   c * box.period_z,
                                   b * box.tilt_xy,
                                   c * box.tilt_xz,
                                   c * box.tilt_yz,
                                   0,
                                   0,
                                   0};

    const bool is_group_all = igroup == 0;
    diskconn_frame frame =
        is_group_all && a * b * c == 1 ? frame_of_atoms() : frame_of_copies(box, {a, b, c});
    frame.struct_size = sizeof frame;
    frame.box = &repeated;
    least_ids.resize(frame.count);
    sizes.resize(frame.count);
    check(diskconn_distributed_put_frame(index, &frame, least_ids.data(), sizes.data(), nullptr));
    read_answers(a * b * c);
}

void ComputeClusterDiskconn::read_answers(uint64_t copies) {
    // Other styles may write ghosts' values here, so there is room for those too.
    cluster_ids.resize(atom->nmax);
    vector_atom = cluster_ids.data();
    uint64_t count = 0, largest = 0;
    size_t row = 0;
    for (int i = 0; i < atom->nlocal; i++) {
        cluster_ids[i] = 0;
        if (!(atom->mask[i] & groupbit)) continue;
        const tagint least = tagint(copies == 1 ? least_ids[row] : least_ids[row] / copies);
        cluster_ids[i] = double(least);
        if (least == atom->tag[i]) {
            // A cluster is counted at its first atom, whose copies lead all the copies of the cluster.
            uint64_t size = 0;
            for (uint64_t copy = 0; copy < copies; copy++) {
                if (least_ids[row + copy] == least * copies + copy) size += sizes[row + copy];
            }
            count++;
            largest = std::max(largest, size);
        }
        row += copies;
    }
    summary[0] = double(count);
    summary[1] = double(largest / copies);
    MPI_Allreduce(MPI_IN_PLACE, &summary[0], 1, MPI_DOUBLE, MPI_SUM, world);
    MPI_Allreduce(MPI_IN_PLACE, &summary[1], 1, MPI_DOUBLE, MPI_MAX, world);
}

void ComputeClusterDiskconn::compute_vector() {
    invoked_vector = update->ntimestep;
    if (!(invoked_flag & INVOKED_PERATOM) || invoked_peratom != update->ntimestep) compute_peratom();
}

double ComputeClusterDiskconn::memory_usage() {
    size_t held = 0;
    diskconn_distributed_memory_used(index, &held);
    return double(held + rows.capacity() * sizeof(Row) +
                  (least_ids.capacity() + sizes.capacity()) * sizeof(uint64_t) +
                  cluster_ids.capacity() * sizeof(double));
}

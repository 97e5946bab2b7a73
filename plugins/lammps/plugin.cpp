// What LAMMPS's `plugin load` looks for.
#include "compute_cluster_diskconn.h"
#include "library.h"

#if __has_include("lammpsplugin.h")
#include "lammpsplugin.h"
#include "version.h"
#else
// Only a source tree has those two. The build then defines LAMMPS_VERSION, and this is the record that LAMMPS
// reads.
struct lammpsplugin_t {
    const char *version, *style, *name, *info, *author;
    union {
        void *(*v2)(void *, int, char **);
    } creator;
    void *handle;
};
#endif

static void *create(void *lmp, int narg, char **arg) {
    return new LAMMPS_NS::ComputeClusterDiskconn(static_cast<LAMMPS_NS::LAMMPS *>(lmp), narg, arg);
}

extern "C" void lammpsplugin_init(void *lmp, void *handle, void *register_plugin) {
    if (lammps_extract_setting(lmp, "tagint") != sizeof(LAMMPS_NS::tagint)) {
        LAMMPS_NS::utils::logmesg(
            static_cast<LAMMPS_NS::LAMMPS *>(lmp),
            "diskconn was not loaded: it was built for another value of LAMMPS_SIZES\n");
        return;
    }
    lammpsplugin_t plugin = {};
    plugin.version = LAMMPS_VERSION;
    plugin.style = "compute";
    plugin.name = "cluster/diskconn";
    plugin.info = "Clusters of atoms, by diskconn " DISKCONN_PLUGIN_VERSION;
    plugin.author = "the diskconn project";
    plugin.creator.v2 = create;
    plugin.handle = handle;
    reinterpret_cast<void (*)(lammpsplugin_t *, void *)>(register_plugin)(&plugin, lmp);
}

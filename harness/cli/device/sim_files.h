/* The files that the simulator's settings name. */
#ifndef HARNESS_CLI_DEVICE_SIM_FILES_H
#define HARNESS_CLI_DEVICE_SIM_FILES_H

#include "transports/sim/domain/topology.h"
#include "transports/sim/settings.h"

/* `name` is that of a built-in example, or else a path. The caller frees the result. */
struct topology *sim_files_read_topology(const char *name, struct problem *problem);

/* Both take a file of smp_utils. */
bool sim_files_load_permissions(struct sim_settings *settings, const char *path,
                                struct problem *problem);
bool sim_files_load_phys(struct sim_settings *settings, const char *path, struct problem *problem);

#endif

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/cli/device/connection.h"
#include "harness/cli/device/probe_target.h"
#include "harness/cli/device/target.h"
#include "harness/engine/custody/pending.h"
#include "harness/engine/device/read.h"
#include "transports/base/memory.h"
#include "transports/base/printable.h"
#include "transports/bsg/bsg.h"
#include "transports/bsg/expanders.h"

enum {
    COLUMNS = 8,
    CELL_SIZE = 136,
};

struct row {
    char cells[COLUMNS][CELL_SIZE];
    struct problem problem; /* why the zoning state is unknown, or empty */
};

static void set_text(char cell[CELL_SIZE], const char *untrusted) {
    printable_copy(cell, CELL_SIZE, *untrusted ? untrusted : "-",
                   *untrusted ? strlen(untrusted) : 1);
}

static void set_address(char cell[CELL_SIZE], uint64_t address) {
    snprintf(cell, CELL_SIZE, address ? "%016" PRIx64 : "-", address);
}

static bool has_journal(const struct bsg_expander *expander) {
    struct store store;
    struct problem ignored;
    return store_locate(&store, expander->address, expander->node, &ignored) &&
           pending_exists(&store);
}

static void read_zoning_state(const struct bsg_expander *expander, const struct smp_profile *sas2,
                              char cell[CELL_SIZE], struct problem *problem) {
    struct identity identity = {0};
    struct zoning_general general = {0};
    struct transport *transport = bsg_open(expander->node, 0, problem);
    if (transport) {
        struct session session;
        session_start(&session, transport, sas2, 0);
        struct channel channel = {&session};
        if (!identity_read(&channel, &identity))
            *problem = session.problem;
        if (identity.zoning_supported)
            zoning_read_general(&channel, &general);
        connection_close(&session);
    }
    snprintf(cell, CELL_SIZE, "%s%s%s", probe_zoning_state(&identity),
             general.locked ? ", locked" : "", has_journal(expander) ? ", has a journal" : "");
}

static void fill_row(struct row *row, const struct bsg_expander *expander,
                     const struct smp_profile *sas2) {
    set_text(row->cells[0], expander->node);
    set_address(row->cells[1], expander->address);
    set_text(row->cells[2], expander->vendor);
    set_text(row->cells[3], expander->product);
    set_text(row->cells[4], expander->firmware);
    set_text(row->cells[5], expander->driver);
    set_address(row->cells[6], expander->initiator);
    read_zoning_state(expander, sas2, row->cells[7], &row->problem);
}

static void print_table(const struct row *rows, size_t count) {
    size_t widths[COLUMNS] = {0};
    for (size_t i = 0; i < count; i++)
        for (size_t column = 0; column < COLUMNS; column++)
            if (strlen(rows[i].cells[column]) > widths[column])
                widths[column] = strlen(rows[i].cells[column]);
    for (size_t i = 0; i < count; i++) {
        for (size_t column = 0; column < COLUMNS - 1; column++)
            printf("%-*s  ", (int)widths[column], rows[i].cells[column]);
        puts(rows[i].cells[COLUMNS - 1]);
    }
    fflush(stdout);
}

/* One expander that cannot be asked does not spoil the list. */
static enum exit_status list_expanders(void) {
    struct smp_profile sas2;
    struct problem problem;
    if (!smp_profile_load(&sas2, "sas2", &problem))
        return command_fail(&problem);
    size_t count = 0;
    struct bsg_expander *expanders = bsg_list_expanders(&count);
    if (count == 0) {
        puts("The kernel knows no SAS expander. A RAID controller hides those behind it; without "
             "hardware, try: smpcheck probe sim");
        return EXIT_PASSED;
    }
    struct row *rows = memory_zeroed(count + 1, sizeof *rows);
    rows[0] = (struct row){
        {"NODE", "ADDRESS", "VENDOR", "PRODUCT", "FIRMWARE", "DRIVER", "INITIATOR", "ZONING"}};
    for (size_t i = 0; i < count; i++)
        fill_row(&rows[i + 1], &expanders[i], &sas2);
    print_table(rows, count + 1);
    for (size_t i = 1; i <= count; i++)
        if (*rows[i].problem.text)
            command_fail(&rows[i].problem);
    free(rows);
    free(expanders);
    return EXIT_PASSED;
}

static enum exit_status run(const struct arguments *arguments) {
    struct argument_list operands = arguments_operands(arguments);
    if (operands.count == 0)
        return list_expanders();

    const char *target = operands.values[0];
    struct problem problem;
    struct smp_profile profile;
    struct custody_options options;
    struct session session;
    if (!connection_profile(arguments, &profile, &problem) ||
        !connection_custody_options(arguments, target, &options, &problem) ||
        !connection_open(&session, arguments, target, &profile, &problem))
        return command_fail(&problem);
    bool probed = probe_target(&session, &options, arguments_given(arguments, "quick"), &problem);
    connection_close(&session);
    return probed ? EXIT_PASSED : command_fail(&problem);
}

static const struct command_option probe_options[] = {
    {"quick", NULL, "estimate the cost of a run with --quick"},
    CONNECTION_BUDGET_OPTION,
    {0},
};

const struct command command_probe = {
    .name = "probe",
    .summary = "list expanders, or say what a run could test on one; never writes",
    .operands = "[TARGET]",
    .most_operands = 1,
    .options = {profile_options, target_options, connection_options, probe_options, custody_flags},
    .example = "smpcheck probe /dev/bsg/expander-6:0 --password-file zone.pass",
    .run = run,
};

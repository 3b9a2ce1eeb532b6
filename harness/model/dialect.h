/* A profile's descriptions and catalogue, looked up once: by role, field, result and rule. */
#ifndef HARNESS_MODEL_DIALECT_H
#define HARNESS_MODEL_DIALECT_H

#include <jansson.h>

#include "harness/model/rules.h"
#include "harness/smp/decode.h"
#include "harness/smp/profile.h"

/* The layouts' own names. Code steps through the saving fields, the zone fields of
 * a bank and the link fields, so their order matters. */
// clang-format off
#define ZONE_FIELDS(X, bank) \
    X(bank##zone_group) X(bank##zone_group_persistent) X(bank##requested_inside_zpsds) \
    X(bank##inside_zpsds_persistent) X(bank##zoning_enabled)
#define LINK_FIELDS(X) \
    X(attached_device_type) X(link_rate) X(virtual_phy) X(routing_attribute) \
    X(phy_change_count) X(address) X(programmed_minimum_rate) X(hardware_minimum_rate) \
    X(programmed_maximum_rate) X(hardware_maximum_rate) X(attached_address) X(attached_phy) \
    X(attached_ssp_initiator) X(attached_stp_initiator) X(attached_smp_initiator) \
    X(attached_sata_host) X(attached_ssp_target) X(attached_stp_target) X(attached_smp_target) \
    X(attached_sata_device)
#define DIALECT_FIELDS(X) \
    X(change_count) X(expected_change_count) X(route_indexes) X(long_response) \
    X(number_of_phys) X(zone_configuring) X(self_configuring) X(configuring) \
    X(number_of_zone_groups) X(zone_locked) X(physical_presence_supported) \
    X(physical_presence_asserted) X(zoning_supported) X(saving_zoning_enabled_supported) \
    X(saving_permission_table_supported) X(saving_phy_information_supported) \
    X(saving_password_supported) X(active_zone_manager) X(inactivity_limit) \
    X(report_type) X(report_shadow) X(first_group) X(first_phy) \
    X(first_index) X(most_descriptors) X(descriptor_dwords) X(descriptor_count) \
    X(descriptor_type) X(phy_filter) X(function_result) X(password) X(new_password) \
    X(broadcast_type) X(ignore_zone_group) X(phy) X(phy_operation) X(save) \
    X(enable_disable_zoning) X(activate_required) X(inside_zpsds) \
    X(externally_configurable_route_table) X(route_index) X(route_disabled) X(routed_address) \
    X(affiliation_context) X(fis_type) X(stp_address) X(source) X(clear_peaks) X(test_function) \
    X(test_pattern) X(test_rate) X(pathway_timeout) X(update_pathway_timeout) \
    ZONE_FIELDS(X, ) ZONE_FIELDS(X, shadow_) ZONE_FIELDS(X, saved_) ZONE_FIELDS(X, default_) \
    LINK_FIELDS(X)

#define AS_FIELD(name) FIELD_##name,
enum field {
    DIALECT_FIELDS(AS_FIELD)
    FIELD_FIRST_SETTING, /* these two plus the number of one of the profile's settings */
    FIELD_FIRST_UPDATE_FLAG = FIELD_FIRST_SETTING + SMP_MAX_SETTINGS,
    FIELD_COUNT = FIELD_FIRST_UPDATE_FLAG + SMP_MAX_SETTINGS,
    ZONE_FIELD_COUNT = FIELD_shadow_zone_group - FIELD_zone_group,
    LINK_FIELD_COUNT = FIELD_FIRST_SETTING - FIELD_attached_device_type,
};

/* Each goes by the first of its names that the profile has. */
#define DIALECT_RESULTS(X) \
    X(ACCEPTED, "SMP_FUNCTION_ACCEPTED") X(UNKNOWN_FUNCTION, "UNKNOWN_SMP_FUNCTION") \
    X(FAILED, "SMP_FUNCTION_FAILED") X(FRAME_LENGTH, "INVALID_REQUEST_FRAME_LENGTH") \
    X(CHANGE_COUNT, "INVALID_EXPANDER_CHANGE_COUNT") X(BUSY, "BUSY") \
    X(INCOMPLETE_LIST, "INCOMPLETE_DESCRIPTOR_LIST") X(NO_SUCH_PHY, "PHY_DOES_NOT_EXIST") \
    X(NO_SUCH_INDEX, "INDEX_DOES_NOT_EXIST", "ZONE_ROUTE_INDEX_DOES_NOT_EXIST") \
    X(UNKNOWN_OPERATION, "UNKNOWN_PHY_OPERATION") X(VACANT, "PHY_VACANT") \
    X(UNKNOWN_TYPE, "UNKNOWN_DESCRIPTOR_TYPE") X(UNKNOWN_FILTER, "UNKNOWN_PHY_FILTER") \
    X(ZONE_VIOLATION, "SMP_ZONE_VIOLATION") \
    X(NO_RIGHTS, "NO_MANAGEMENT_ACCESS_RIGHTS", "SMP_FUNCTION_FAILED") \
    X(UNKNOWN_VALUE, "UNKNOWN_ENABLE_DISABLE_ZONING_VALUE") \
    X(LOCK_VIOLATION, "ZONE_LOCK_VIOLATION") X(NOT_ACTIVATED, "NOT_ACTIVATED") \
    X(GROUP_RANGE, "ZONE_GROUP_OUT_OF_RANGE") X(NO_PRESENCE, "NO_PHYSICAL_PRESENCE") \
    X(NO_SAVING, "SAVING_NOT_SUPPORTED") \
    X(NO_SUCH_SOURCE, "SOURCE_ZONE_GROUP_DOES_NOT_EXIST", "SOURCE_INDEX_DOES_NOT_EXIST") \
    X(NO_DISABLING, "DISABLED_PASSWORD_NOT_SUPPORTED") \
    X(INVALID_FIELD, "INVALID_FIELD_IN_SMP_REQUEST") X(NOT_SATA, "PHY_DOES_NOT_SUPPORT_SATA") \
    X(UNKNOWN_TEST, "UNKNOWN_PHY_TEST_FUNCTION") X(TESTING, "PHY_TEST_FUNCTION_IN_PROGRESS") \
    X(UNKNOWN_SOURCE, "UNKNOWN_PHY_EVENT_SOURCE")

#define AS_POSITION(result, ...) RESULT_BIT_##result,
#define AS_MEMBER(result, ...) RESULT_##result = 1 << RESULT_BIT_##result,
enum { DIALECT_RESULTS(AS_POSITION) RESULT_KINDS };

/* Results, as members of a set. */
enum result {
    DIALECT_RESULTS(AS_MEMBER)
    RESULT_UNRELATED = 1 << RESULT_KINDS, /* any other code */
    RESULT_ANY = 2 * RESULT_UNRELATED - 1,
    RESULT_REFUSAL = RESULT_ANY & ~RESULT_ACCEPTED,
    RESULT_OBJECTION = RESULT_FAILED | RESULT_INVALID_FIELD, /* to something that is left free */
};
// clang-format on

/* NULL for each field that a layout lacks. */
typedef const struct smp_field *field_map[FIELD_COUNT];

enum {
    LONGEST_FIXED_REQUEST = 72
};

struct dialect_function {
    const struct smp_function *function; /* NULL if the profile lacks the role */
    field_map request, response, request_descriptor, response_descriptors[2];
    uint8_t unassigned[LONGEST_FIXED_REQUEST]; /* by byte of the request */
    uint8_t ranks[RESULT_KINDS]; /* in its priority order, from 1; 0 for a result without one */
};

enum level {
    LEVEL_NOT_HELD,
    LEVEL_WARN,
    LEVEL_FAIL,
};

struct dialect {
    const struct smp_profile *profile;
    uint8_t levels[RULE_COUNT];
    unsigned patience_s; /* with BUSY, unless the events ask for more */
    struct dialect_function functions[ROLE_COUNT];
    uint8_t roles[256];      /* by function code */
    uint32_t results[256];   /* by result code */
    int codes[RESULT_KINDS]; /* by the position of a result's bit; -1 if it has none */
};

/* `requirements` is the catalogue, as suite_plan() gives it. The caller frees the dialect. */
struct dialect *dialect_new(const struct smp_profile *profile, const json_t *requirements);

/* A device that breaks only such rules must never be found to break another as a consequence. */
static inline bool dialect_is_advisory(const struct dialect *dialect, enum model_rule rule) {
    return rule != RULE_NONE && dialect->levels[rule] != LEVEL_FAIL;
}

/* The field with which a permission report names its bank. */
static inline enum field dialect_bank_field(const struct dialect *dialect) {
    return dialect->functions[ROLE_REPORT_PERMISSIONS].request[FIELD_report_type]
               ? FIELD_report_type
               : FIELD_report_shadow;
}

const char *dialect_role_title(const struct dialect *dialect, enum role role,
                               char title[SMP_TITLE_SIZE]);

/* smp_read() for the hot path: `absent` where that fails. */
static inline uint64_t dialect_read(struct smp_view view, const struct smp_field *field,
                                    uint64_t absent) {
    if (!field || field->byte + (field->bits + 7U) / 8 > view.length)
        return absent;
    const uint8_t *bytes = view.bytes + field->byte;
    if (field->bits <= 8)
        return (*bytes >> field->low_bit) & ((1U << field->bits) - 1);
    uint64_t value = 0;
    for (unsigned i = 0; i < field->bits / 8U; i++)
        value = value << 8 | bytes[i];
    return value;
}

#endif

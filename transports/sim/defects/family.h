/* Table entries for one slip in one function or in several.
 *
 * IN_UNLOCK("ignores-x", "some.requirement", "ignores X", hooks...) is the defect
 * "unlock-ignores-x", described as "ZONE UNLOCK ignores X". */
#ifndef TRANSPORTS_SIM_DEFECTS_FAMILY_H
#define TRANSPORTS_SIM_DEFECTS_FAMILY_H

#include "transports/sim/defects/defects.h"
#include "transports/sim/hooks.h"

#define IN_FUNCTIONS(prefix, subject, functions, name, requirement, text, ...)                     \
    { prefix name, requirement, subject " " text, functions, __VA_ARGS__ }

#define IN_ALL(...) IN_FUNCTIONS("all-", "every function", 0, __VA_ARGS__)
#define IN_ALL_LOADS(...) IN_FUNCTIONS("loads-", "every load", SIM_LOADS, __VA_ARGS__)

#define IN_GENERAL(...) IN_FUNCTIONS("general-", "REPORT GENERAL", SIM_REPORT_GENERAL, __VA_ARGS__)
#define IN_MANUFACTURER(...)                                                                       \
    IN_FUNCTIONS("manufacturer-", "REPORT MANUFACTURER INFORMATION", SIM_REPORT_MANUFACTURER,      \
                 __VA_ARGS__)
#define IN_TABLE_REPORT(...)                                                                       \
    IN_FUNCTIONS("table-report-", "REPORT ZONE PERMISSION TABLE", SIM_REPORT_PERMISSIONS,          \
                 __VA_ARGS__)
#define IN_PASSWORD_REPORT(...)                                                                    \
    IN_FUNCTIONS("password-report-", "REPORT ZONE MANAGER PASSWORD", SIM_REPORT_PASSWORD,          \
                 __VA_ARGS__)
#define IN_BROADCAST_REPORT(...)                                                                   \
    IN_FUNCTIONS("broadcast-report-", "REPORT BROADCAST", SIM_REPORT_BROADCAST, __VA_ARGS__)
#define IN_DISCOVER(...) IN_FUNCTIONS("discover-", "DISCOVER", SIM_DISCOVER, __VA_ARGS__)
/* On a cascade, since only a phy with a route table can be asked for its routes. */
#define IN_PHY_REPORTS(...)                                                                        \
    IN_FUNCTIONS("phy-reports-", "functions 11h to 13h", SIM_REPORT_PHY, __VA_ARGS__,              \
                 .needs = "personality=cascaded+no-route-list")
#define IN_LIST(...) IN_FUNCTIONS("list-", "DISCOVER LIST", SIM_DISCOVER_LIST, __VA_ARGS__)
#define IN_ROUTES(...)                                                                             \
    IN_FUNCTIONS("routes-", "REPORT EXPANDER ROUTE TABLE LIST", SIM_REPORT_ROUTES, __VA_ARGS__)
#define IN_CONFIGURE(...)                                                                          \
    IN_FUNCTIONS("configure-", "CONFIGURE GENERAL", SIM_CONFIGURE_GENERAL, __VA_ARGS__)
#define IN_ENABLE(...)                                                                             \
    IN_FUNCTIONS("enable-", "ENABLE DISABLE ZONING", SIM_LOAD_ENABLE, __VA_ARGS__)
#define IN_BROADCAST(...)                                                                          \
    IN_FUNCTIONS("broadcast-", "ZONED BROADCAST", SIM_ZONED_BROADCAST, __VA_ARGS__)
#define IN_LOCK(...) IN_FUNCTIONS("lock-", "ZONE LOCK", SIM_LOCK, __VA_ARGS__)
#define IN_ACTIVATE(...) IN_FUNCTIONS("activate-", "ZONE ACTIVATE", SIM_ACTIVATE, __VA_ARGS__)
#define IN_UNLOCK(...) IN_FUNCTIONS("unlock-", "ZONE UNLOCK", SIM_UNLOCK, __VA_ARGS__)
#define IN_PASSWORD(...)                                                                           \
    IN_FUNCTIONS("password-", "CONFIGURE ZONE MANAGER PASSWORD", SIM_CONFIGURE_PASSWORD,           \
                 __VA_ARGS__)
#define IN_PHYS(...)                                                                               \
    IN_FUNCTIONS("phys-", "CONFIGURE ZONE PHY INFORMATION", SIM_LOAD_PHYS, __VA_ARGS__)
#define IN_TABLE(...)                                                                              \
    IN_FUNCTIONS("table-", "CONFIGURE ZONE PERMISSION TABLE", SIM_LOAD_PERMISSIONS, __VA_ARGS__)
#define IN_PHY_CONTROL(...)                                                                        \
    IN_FUNCTIONS("phy-control-", "PHY CONTROL", SIM_PHY_CONTROL, __VA_ARGS__)

#define IN_ERROR_LOG(...)                                                                          \
    IN_FUNCTIONS("error-log-", "REPORT PHY ERROR LOG", SIM_REPORT_ERROR_LOG, __VA_ARGS__)
#define IN_SATA(...) IN_FUNCTIONS("sata-", "REPORT PHY SATA", SIM_REPORT_SATA, __VA_ARGS__)
#define IN_EVENT_REPORT(...)                                                                       \
    IN_FUNCTIONS("event-report-", "REPORT PHY EVENT", SIM_REPORT_EVENTS, __VA_ARGS__)
#define IN_EVENT_LIST(...)                                                                         \
    IN_FUNCTIONS("event-list-", "REPORT PHY EVENT LIST", SIM_REPORT_EVENT_LIST, __VA_ARGS__)
#define IN_STATUS(...)                                                                             \
    IN_FUNCTIONS("status-", "REPORT SELF-CONFIGURATION STATUS", SIM_REPORT_SELF_CONFIGURATION,     \
                 __VA_ARGS__)
#define IN_EVENTS(...)                                                                             \
    IN_FUNCTIONS("events-", "CONFIGURE PHY EVENT", SIM_CONFIGURE_EVENTS, __VA_ARGS__)
#define IN_TEST(...) IN_FUNCTIONS("test-", "PHY TEST FUNCTION", SIM_PHY_TEST, __VA_ARGS__)
#define IN_GPIO(...) IN_FUNCTIONS("gpio-", "each GPIO function", SIM_GPIO, __VA_ARGS__)
#define WITH_ROUTES .needs = "personality=routes-programmed"
#define IN_ROUTE_REPORT(...)                                                                       \
    IN_FUNCTIONS("route-report-", "REPORT ROUTE INFORMATION", SIM_REPORT_ROUTE, __VA_ARGS__,       \
                 WITH_ROUTES)
#define IN_ROUTE(...)                                                                              \
    IN_FUNCTIONS("route-", "CONFIGURE ROUTE INFORMATION", SIM_CONFIGURE_ROUTE, __VA_ARGS__,        \
                 WITH_ROUTES)
/* So that a broad defect also meets the cases about routes. */
#define IN_BOTH_ROUTES(...)                                                                        \
    IN_FUNCTIONS("route-functions-", "each of 13h and 90h",                                        \
                 SIM_REPORT_ROUTE | SIM_CONFIGURE_ROUTE, __VA_ARGS__, WITH_ROUTES)

#define IN_EACH_PHY_REPORT(...)                                                                    \
    IN_ERROR_LOG(__VA_ARGS__), IN_SATA(__VA_ARGS__), IN_ROUTE_REPORT(__VA_ARGS__),                 \
        IN_EVENT_REPORT(__VA_ARGS__)
#define IN_EACH_PHY_WRITE(...) IN_ROUTE(__VA_ARGS__), IN_TEST(__VA_ARGS__), IN_EVENTS(__VA_ARGS__)
#define IN_EACH_NUMBERED_LIST(...) IN_EVENT_LIST(__VA_ARGS__), IN_STATUS(__VA_ARGS__)
#define IN_EACH_LOAD(...) IN_ENABLE(__VA_ARGS__), IN_PHYS(__VA_ARGS__), IN_TABLE(__VA_ARGS__)
#define IN_EACH_SAVING(...) IN_EACH_LOAD(__VA_ARGS__), IN_PASSWORD(__VA_ARGS__)
#define IN_EACH_UNDER_LOCK(...)                                                                    \
    IN_EACH_LOAD(__VA_ARGS__), IN_ACTIVATE(__VA_ARGS__), IN_UNLOCK(__VA_ARGS__)
/* Those that take an expected change count. */
#define IN_EACH_COUNTED(...)                                                                       \
    IN_EACH_SAVING(__VA_ARGS__), IN_CONFIGURE(__VA_ARGS__), IN_LOCK(__VA_ARGS__),                  \
        IN_ACTIVATE(__VA_ARGS__), IN_PHY_CONTROL(__VA_ARGS__), IN_EACH_PHY_WRITE(__VA_ARGS__)
#define IN_EACH_WRITE(...)                                                                         \
    IN_EACH_COUNTED(__VA_ARGS__), IN_UNLOCK(__VA_ARGS__), IN_BROADCAST(__VA_ARGS__)
#define IN_EACH_REPORT(...)                                                                        \
    IN_GENERAL(__VA_ARGS__), IN_MANUFACTURER(__VA_ARGS__), IN_TABLE_REPORT(__VA_ARGS__),           \
        IN_PASSWORD_REPORT(__VA_ARGS__), IN_BROADCAST_REPORT(__VA_ARGS__),                         \
        IN_DISCOVER(__VA_ARGS__), IN_LIST(__VA_ARGS__), IN_ROUTES(__VA_ARGS__)

/* A broad defect, and a narrow one for each function of the family. */
#define IN_ALL_AND(family, ...) IN_ALL(__VA_ARGS__), family(__VA_ARGS__)
#define IN_ALL_AND_EACH_LOAD(...) IN_ALL_LOADS(__VA_ARGS__), IN_EACH_LOAD(__VA_ARGS__)

/* One defect for each kind of zoning value, which is passed to its hooks as `a`. */
#define FOR_KIND(suffix, object, kind, name, requirement, text, ...)                               \
    { name suffix, requirement, text " " object, __VA_ARGS__, .a = (kind) }
#define FOR_EACH_KIND(...)                                                                         \
    FOR_KIND("-enable", "ZONING ENABLED", SIM_SAVES_ENABLE, __VA_ARGS__),                          \
        FOR_KIND("-phys", "zone phy information", SIM_SAVES_PHYS, __VA_ARGS__),                    \
        FOR_KIND("-table", "the permission table", SIM_SAVES_PERMISSIONS, __VA_ARGS__)
#define FOR_ALL_AND_EACH_KIND(...)                                                                 \
    FOR_KIND("-all", "all values", SIM_SAVES_ALL, __VA_ARGS__), FOR_EACH_KIND(__VA_ARGS__)

#define WITHOUT_SAVING .needs = "personality=no-saving"
#define WITH_256_GROUPS .needs = "personality=256-groups"

#define WAIVES(fault) .checked = sim_hook_waive, .a = (fault)
#define ANSWERS(due, given) .handled = sim_hook_recode, .a = (due), .b = (given)
#define ACTS_DESPITE(fault) .handled = sim_hook_act_anyway, .a = (fault)
#define RANKS(early, late) .checked = sim_hook_outrank, .a = (early), .b = (late)
#define SETS_BITS(byte, bits) .handled = sim_hook_set_bits, .a = (byte), .b = (bits)
#define CLEARS_BITS(byte, bits) .handled = sim_hook_clear_bits, .a = (byte), .b = (bits)
#define CLEARS_BYTES(first, count) .handled = sim_hook_clear_bytes, .a = (first), .b = (count)
#define READS_ONLY(byte, bits) .received = sim_hook_mask_request, .a = (byte), .b = (bits)
#define READS_AS_SET(byte, bits) .received = sim_hook_set_request, .a = (byte), .b = (bits)

#endif

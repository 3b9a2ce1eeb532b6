#include "harness/explore/reproduce/case_text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/explore/reproduce/case_call.h"
#include "transports/base/memory.h"

enum {
    LONGEST_REAL_WAIT_MS = 5000
};

struct writer {
    struct case_stream text;
    const struct reproducer *reproducer;
    const struct watched *device;
    unsigned initiators; /* how many the case names */
};

static const struct step *last_step(const struct writer *writer) {
    return &writer->reproducer->sequence.steps[writer->reproducer->sequence.count - 1];
}

/* A report from past the last group may be refused or be empty, which no one expectation says. */
static bool is_left_to_monitor(const struct model_finding *finding) {
    return finding->due.kind == DUE_FRAMING || finding->rule == RULE_REPORT_RANGE;
}

static void put_result(const struct writer *writer, uint8_t code) {
    const struct smp_result *result = smp_result_coded(writer->text.dialect->profile, code);
    fprintf(writer->text.stream, "\"%s\"", code == SMP_ACCEPTED ? "ACCEPTED" : result->name);
}

static void put_results(const struct writer *writer, const struct model_due *due) {
    FILE *stream = writer->text.stream;
    fputs(due->result_count > 1 ? "    response:expect { " : "    response:expect ", stream);
    if (due->result_count == 0)
        fputs("\"REFUSED\"", stream);
    for (size_t i = 0; i < due->result_count; i++) {
        fputs(i ? ", " : "", stream);
        put_result(writer, due->results[i]);
    }
    fputs(due->result_count > 1 ? " }\n" : "\n", stream);
}

static void put_value(struct writer *writer, const struct model_due *due) {
    const struct transport *transport = writer->device->session->transport;
    FILE *stream = writer->text.stream;
    for (unsigned i = 0; due->field->kind == SMP_ADDRESS && i < transport->initiator_count; i++)
        if (transport->initiators[i] == due->value && i < writer->initiators) {
            fprintf(stream, "%s.address", case_initiator(i));
            return;
        }
    if (due->field->kind == SMP_FLAG)
        fputs(due->value ? "true" : "false", stream);
    else
        fprintf(stream, due->field->kind == SMP_ADDRESS ? "\"%016" PRIx64 "\"" : "%" PRIu64,
                due->value);
}

/* A password that the case cannot name is one that the device showed before the first step. */
static bool name_password(const struct writer *writer, const uint8_t *bytes,
                          struct secret *secret) {
    for (*secret = (struct secret){SECRET_OWN}; secret->name <= SECRET_SECOND; secret->name++) {
        uint8_t named[SMP_PASSWORD_BYTES];
        secret_bytes(*secret, writer->device->player.own_password, named);
        if (memcmp(named, bytes, sizeof named) == 0)
            return true;
    }
    return false;
}

static void put_equality(struct writer *writer, const struct model_due *due) {
    FILE *stream = writer->text.stream;
    int result = writer->reproducer->played[writer->reproducer->sequence.count - 1].result;
    struct secret secret;
    fputs("    response", stream);
    if (due->descriptor != MODEL_NO_DESCRIPTOR)
        fprintf(stream, ".descriptors[%d]", due->descriptor + 1);
    fputs(":expect { ", stream);
    if (result != SMP_ACCEPTED) {
        put_result(writer, (uint8_t)result);
        fputs(", ", stream);
    }
    fprintf(stream, "%s = ", due->field->name);
    if (due->kind != DUE_PASSWORD)
        put_value(writer, due);
    else if (name_password(writer, due->password, &secret))
        case_put_secret(&writer->text, secret);
    else
        fputs("before", stream);
    fputs(" }\n", stream);
}

/* When two reports of a phy differ, either may be wrong, so the case must not take one's value. */
static bool is_disagreement(const struct writer *writer) {
    const struct model_finding *finding = &writer->reproducer->finding;
    return finding->rule == RULE_LIST_AGREES && (last_step(writer)->role == ROLE_DISCOVER ||
                                                 finding->due.descriptor != MODEL_NO_DESCRIPTOR);
}

static void put_agreement(struct writer *writer, const struct model_due *due) {
    FILE *stream = writer->text.stream;
    writer->text.helpers |= HELPER_AGREEMENT;
    fprintf(stream, "    expect_agreement(%s, response:given()",
            case_initiator(last_step(writer)->initiator));
    if (due->descriptor != MODEL_NO_DESCRIPTOR)
        fprintf(stream, ".descriptors[%d]", due->descriptor + 1);
    fprintf(stream, ", \"%s\")\n", due->field->name);
}

/* The model's own wording holds nothing from the device. */
static void put_check(const struct writer *writer, const char *condition) {
    const struct smp_violation *violation = &writer->reproducer->finding.violation;
    fprintf(writer->text.stream,
            "    t:check(%s, {\n"
            "      subject = \"%s\", expected = \"%s\", got = got, response = response,\n"
            "    })\n",
            condition, violation->subject,
            writer->reproducer->finding.due.kind == DUE_NEW_COUNT ? "another than before the lock"
                                                                  : violation->expected);
}

static void put_comparison(const struct writer *writer, const struct model_due *due) {
    char condition[80] = "got ~= before";
    if (due->kind == DUE_SAME_COUNT)
        snprintf(condition, sizeof condition,
                 "got == before or first:report_general().change_count ~= before");
    else if (due->kind != DUE_NEW_COUNT)
        snprintf(condition, sizeof condition, "not got or got %s %" PRIu64,
                 due->kind == DUE_AT_MOST ? "<=" : "~=", due->value);
    if (due->descriptor == MODEL_NO_DESCRIPTOR)
        fprintf(writer->text.stream, "    local got = response:given():get \"%s\"\n",
                due->field->name);
    else
        fprintf(writer->text.stream,
                "    local descriptor = response.descriptors[%d]\n"
                "    local got = descriptor and descriptor.%s\n",
                due->descriptor + 1, due->field->name);
    put_check(writer, condition);
}

static void put_permission(const struct writer *writer, const struct model_due *due) {
    size_t row_bytes = writer->device->inventory.groups / 8;
    fprintf(writer->text.stream, "    local got = response.list_bytes:byte(%zu) >> %u & 1\n",
            ((size_t)due->descriptor + 1) * row_bytes - due->subject / 8, due->subject % 8);
    put_check(writer, due->value ? "got == 1" : "got == 0");
}

/* A list may end before the phy, but must not pass it by. */
static void put_omission(const struct writer *writer, const struct model_due *due) {
    fprintf(writer->text.stream,
            "    local shown, passed = false, %u + #response.descriptors > %u\n"
            "    for _, descriptor in ipairs(response.descriptors) do\n"
            "      local phy = descriptor.function_result == 0 and descriptor.phy or -1\n"
            "      shown, passed = shown or phy == %u, passed or phy > %u\n"
            "    end\n"
            "    local got = \"none\"\n",
            step_get(last_step(writer), FIELD_first_phy), due->subject, due->subject, due->subject);
    put_check(writer, "shown or not passed");
}

static void put_count_of_descriptors(const struct writer *writer, const struct model_due *due) {
    char condition[64];
    fputs("    local got = 0\n"
          "    for index, descriptor in ipairs(response.descriptors) do\n",
          writer->text.stream);
    if (due->kind == DUE_PHY_SHOWN) {
        fprintf(writer->text.stream,
                "      if descriptor.function_result == 0 and descriptor.phy == %u then\n"
                "        got = index\n",
                due->subject);
        snprintf(condition, sizeof condition, "got == 0");
    } else {
        fprintf(writer->text.stream,
                "      if descriptor.function_result ~= 0 and index <= %d then\n"
                "        got = got + 1\n",
                due->descriptor + (due->value > due->subject));
        snprintf(condition, sizeof condition, "got %s %u", due->value > due->subject ? ">" : "<",
                 due->subject);
    }
    fputs("      end\n    end\n", writer->text.stream);
    put_check(writer, condition);
}

static void put_expectation(struct writer *writer) {
    const struct model_due *due = &writer->reproducer->finding.due;
    switch (due->kind) {
    case DUE_SILENCE:
        fputs("    response:expect \"NO_RESPONSE\"\n", writer->text.stream);
        break;
    case DUE_RESULT:
        put_results(writer, due);
        break;
    case DUE_EQUAL:
    case DUE_PASSWORD:
        (is_disagreement(writer) ? put_agreement : put_equality)(writer, due);
        break;
    case DUE_PERMISSION:
        put_permission(writer, due);
        break;
    case DUE_PHY_SHOWN:
        (due->value ? put_omission : put_count_of_descriptors)(writer, due);
        break;
    case DUE_PHY_REFUSALS:
        put_count_of_descriptors(writer, due);
        break;
    default:
        put_comparison(writer, due);
    }
}

/* Only a plain request must be accepted by every conforming device. */
static bool is_set_up(const struct step *step, const struct played *played) {
    return played->result == SMP_ACCEPTED && !step_is_malformed(step) && !step->stale_bits &&
           !step_get(step, FIELD_expected_change_count) && step->password.name == SECRET_RIGHT &&
           !step->password.spoilt;
}

static void put_step(struct writer *writer, const struct step *step, const struct played *played) {
    FILE *stream = writer->text.stream;
    bool last = step == last_step(writer),
         only_sends = is_left_to_monitor(&writer->reproducer->finding);
    if (step->kind == STEP_WAIT) {
        fprintf(stream, "    t:wait(%" PRIu32 ")\n", step->value);
    } else if (step->kind == STEP_PRESENCE) {
        fprintf(stream, "    t:set_presence(%s)\n", step->value ? "true" : "false");
    } else if (step->kind == STEP_POWER_CYCLE) {
        fputs("    t:power_cycle()\n", stream);
    } else {
        if (last && only_sends)
            fputs("    -- smpcheck checks this rule on every exchange.\n", stream);
        fputs(last && !only_sends ? "    local response = " : "    ", stream);
        case_put_request(&writer->text, step, played);
        fputs(!last && is_set_up(step, played) ? ":given()\n" : "\n", stream);
    }
}

/* The step before which the case must read a value to compare with, or the count of steps. */
static size_t place_of_reference(const struct writer *writer) {
    const struct reproducer *reproducer = writer->reproducer;
    const struct model_due *due = &reproducer->finding.due;
    size_t place = reproducer->sequence.count;
    struct secret named;
    if (due->kind == DUE_PASSWORD && !name_password(writer, due->password, &named))
        return 0;
    if (due->kind == DUE_SAME_COUNT)
        return place - 1;
    for (size_t i = 0; due->kind == DUE_NEW_COUNT && i < reproducer->sequence.count; i++) {
        enum role before = i ? reproducer->sequence.steps[i - 1].role : ROLE_UNLOCK;
        if (reproducer->sequence.steps[i].role == ROLE_LOCK &&
            (place == reproducer->sequence.count || before == ROLE_UNLOCK))
            place = i;
    }
    return place;
}

/* A case is skipped on a device that lacks what its steps name, or has what they take as
 * missing. */
static void put_preconditions(const struct writer *writer) {
    const struct inventory *inventory = &writer->device->inventory;
    const struct sequence *sequence = &writer->reproducer->sequence;
    bool groups = false, phys = false, routes = false, saving = false;
    for (const struct step *step = sequence->steps; step < sequence->steps + sequence->count;
         step++) {
        groups |= step->role == ROLE_LOAD_PERMISSIONS || step->role == ROLE_REPORT_PERMISSIONS ||
                  step->role == ROLE_LOAD_PHYS || step->role == ROLE_BROADCAST;
        phys |= step->role == ROLE_LOAD_PHYS || step->role == ROLE_DISCOVER_LIST ||
                writer->text.dialect->functions[step->role].request[FIELD_phy] ||
                step->role == ROLE_REPORT_ZONE_ROUTES;
        routes |= step->role == ROLE_REPORT_ROUTE || step->role == ROLE_CONFIGURE_ROUTE;
        saving |= step->kind == STEP_POWER_CYCLE || step_get(step, FIELD_save) ||
                  step_get(step, FIELD_report_type) == BANK_SAVED;
    }
    FILE *stream = writer->text.stream;
    if (!inventory->zoning || !(groups || phys || saving))
        return;
    const char *joint = "    if ";
    if (groups)
        fprintf(stream, "%st.device.groups ~= %u", joint, inventory->groups);
    joint = groups ? " or " : joint;
    if (phys)
        fprintf(stream, "%st.device.phy_count ~= %u", joint, inventory->phys);
    joint = phys ? " or " : joint;
    if (routes)
        fprintf(stream, "%st.device.route_indexes ~= %u", joint, inventory->route_indexes);
    static const char *const settings[SETTING_COUNT] = {"enabled", "permissions", "phys",
                                                        "password"};
    for (size_t i = 0; saving && i < SETTING_COUNT; i++) {
        fprintf(stream, "%s%st.device.can_save.%s", joint, inventory->can_save[i] ? "not " : "",
                settings[i]);
        joint = "\n      or ";
    }
    fputs(" then\n      t:skip \"it was written for an expander with other capacities\"\n    end\n",
          stream);
}

static size_t put_body(struct writer *writer) {
    const struct reproducer *reproducer = writer->reproducer;
    FILE *stream = writer->text.stream;
    size_t reference = place_of_reference(writer),
           requests = reference < reproducer->sequence.count;
    for (size_t i = 0; i < reproducer->sequence.count; i++)
        if (reproducer->sequence.steps[i].initiator >= writer->initiators)
            writer->initiators = reproducer->sequence.steps[i].initiator + 1;
    for (unsigned i = 0; i < writer->initiators; i++)
        fprintf(stream, "%s%s", i ? ", " : "    local ", case_initiator(i));
    fputs(" = t:initiators()\n", stream);
    put_preconditions(writer);

    for (size_t i = 0; i < reproducer->sequence.count; i++) {
        const struct step *step = &reproducer->sequence.steps[i];
        if (i == reference && reproducer->finding.due.kind != DUE_PASSWORD)
            fputs("    local before = first:report_general().change_count\n", stream);
        else if (i == reference)
            fprintf(stream,
                    "    local before = first:report_zone_manager_password { report_type = %u "
                    "}.password\n",
                    step_get(last_step(writer), FIELD_report_type));
        put_step(writer, step, &reproducer->played[i]);
        requests += (step->kind == STEP_REQUEST) + step->counted;
    }
    if (!is_left_to_monitor(&reproducer->finding))
        put_expectation(writer);
    return requests;
}

struct needs {
    unsigned consent;
    bool writes, crc, presence, power_cycle;
    uint64_t waits_ms;
};

static void note_needs(const struct writer *writer, const struct step *step, struct needs *needs) {
    const struct dialect *dialect = writer->text.dialect;
    struct step_values values = {1, {SECRET_ZEROS}, writer->device->player.own_password};
    struct smp_frame frame;
    needs->presence |= step->kind == STEP_PRESENCE;
    needs->power_cycle |= step->kind == STEP_POWER_CYCLE;
    needs->waits_ms += step->kind == STEP_WAIT ? step->value : 0;
    if (step->kind != STEP_REQUEST || !step_build(step, dialect, &values, &frame))
        return;
    needs->writes |= !step_is_read(step, dialect);
    needs->crc |= step->malformations.wanted[SMP_CRC_XOR];
    needs->consent |= consent_needed(dialect->profile, frame.bytes, frame.length, true);
}

static void put_needs(FILE *stream, const struct writer *writer) {
    struct needs needs = {0};
    for (size_t i = 0; i < writer->reproducer->sequence.count; i++)
        note_needs(writer, &writer->reproducer->sequence.steps[i], &needs);
    const struct {
        const char *name;
        bool needed;
    } names[] = {
        {needs.writes ? "configure" : "malformed", needs.consent & CONSENT_CONFIGURE},
        {"persist", needs.consent & CONSENT_PERSIST},
        {"disrupt", needs.consent & CONSENT_DISRUPT},
        {"two-initiators", writer->initiators > 1},
        {"crc", needs.crc},
        {"presence", needs.presence},
        {"power-cycle", needs.power_cycle},
        {"clock", needs.waits_ms > LONGEST_REAL_WAIT_MS},
    };
    bool any = false;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (names[i].needed)
            fprintf(stream, "%s\"%s\"", any ? ", " : "  needs = { ", names[i].name);
        any |= names[i].needed;
    }
    fputs(any ? " },\n" : "", stream);
}

size_t case_text_write(FILE *stream, const struct reproducer *reproducer,
                       const struct watched *device, uint64_t seed) {
    const char *requirement = reproducer->finding.violation.requirement;
    char *body = NULL;
    size_t length = 0;
    struct writer writer = {
        {open_memstream(&body, &length), device->player.dialect}, reproducer, device};
    if (!writer.text.stream)
        return 0;
    size_t requests = put_body(&writer);
    fclose(writer.text.stream);

    fprintf(stream,
            "-- Written by `smpcheck explore --profile %s --seed %" PRIu64
            "`. Its phys, groups and\n"
            "-- expected values suit an expander that is set up like the one explored.\n\n",
            device->session->profile->name, seed);
    case_put_helpers(stream, writer.text.helpers, device->inventory.groups / 8);
    fprintf(stream, "case \"explore/%s\" {\n  checks = { \"%s\" },\n", requirement, requirement);
    put_needs(stream, &writer);
    if (is_left_to_monitor(&reproducer->finding))
        fputs("  monitored = true,\n", stream);
    fprintf(stream, "  run = function(t)\n%s%s  end,\n}\n",
            device->inventory.zoning ? "" : "    t.sends_as_written = true\n", body);
    free(body);
    return requests;
}

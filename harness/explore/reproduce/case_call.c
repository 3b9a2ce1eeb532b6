#include "harness/explore/reproduce/case_call.h"

#include <inttypes.h>

enum {
    MOST_NAMED_GROUPS = 12,
};

const char *case_initiator(unsigned number) {
    static const char *const names[TRANSPORT_MAX_INITIATORS] = {
        "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"};
    return names[number];
}

static void put_bytes(FILE *stream, const uint8_t *bytes, size_t length, bool as_text) {
    fputc('"', stream);
    for (size_t i = 0; i < length; i++)
        fprintf(stream, as_text && bytes[i] ? "%c" : "\\x%02x", bytes[i]);
    fputc('"', stream);
}

void case_put_secret(struct case_stream *text, struct secret secret) {
    if (secret.spoilt) {
        text->helpers |= HELPER_FLIP;
        fputs("flip(", text->stream);
    }
    if (secret.name == SECRET_OWN)
        fputs("t.password", text->stream);
    else if (secret.name >= SECRET_FIRST)
        put_bytes(text->stream, (const uint8_t *)secret_text(secret.name), SMP_PASSWORD_BYTES,
                  true);
    else
        fprintf(text->stream, "(\"\\x%s\"):rep(32)", secret.name == SECRET_ONES ? "ff" : "00");
    if (secret.spoilt)
        fprintf(text->stream, ", %u)", secret.bit);
}

/* A table that is opened by its first member, so that a call without any needs none. */
struct table {
    FILE *stream;
    const char *opening;
    bool open;
};

static FILE *next_member(struct table *table) {
    fputs(table->open ? ", " : table->opening, table->stream);
    table->open = true;
    return table->stream;
}

static void put_row(struct case_stream *text, const uint8_t *row, size_t length) {
    size_t groups = 0;
    for (size_t i = 0; i < length; i++)
        groups += (size_t)__builtin_popcount(row[i]);
    if (groups == 8 * length) {
        fprintf(text->stream, "(\"\\xff\"):rep(%zu)", length);
    } else if (groups > MOST_NAMED_GROUPS) {
        put_bytes(text->stream, row, length, false);
    } else {
        struct table table = {text->stream, "row { "};
        text->helpers |= HELPER_ROW;
        for (size_t group = 0; group < 8 * length; group++)
            if (row[length - 1 - group / 8] >> group % 8 & 1)
                fprintf(next_member(&table), "%zu", group);
        fputs(table.open ? " }" : "row {}", text->stream);
    }
}

static void put_descriptor(struct case_stream *text, struct smp_view descriptor) {
    if (!descriptor.fields) {
        put_row(text, descriptor.bytes, descriptor.length);
        return;
    }
    struct table table = {text->stream, "{ "};
    for (const struct smp_field *field = descriptor.fields; field->name; field++) {
        uint64_t value = dialect_read(descriptor, field, 0);
        if (field->kind != SMP_FLAG)
            fprintf(next_member(&table), "%s = %" PRIu64, field->name, value);
        else if (value)
            fprintf(next_member(&table), "%s = true", field->name);
    }
    fputs(" }", text->stream);
}

static void put_descriptors(struct case_stream *text, struct table *table,
                            const struct step *step) {
    const struct smp_list *list = text->dialect->functions[step->role].function->request.list;
    bool several = step->descriptors > 1;
    fputs(several ? "descriptors = {" : "descriptors = { ", next_member(table));
    for (size_t i = 0; i < step->descriptors; i++) {
        fputs(several ? "\n      " : "", text->stream);
        put_descriptor(text, (struct smp_view){step->list + i * step->stride, step->stride,
                                               list->formats[0].fields});
        fputs(several ? "," : "", text->stream);
    }
    fputs(several ? "\n    }" : " }", text->stream);
}

static void put_fields(struct case_stream *text, struct table *table, const struct step *step) {
    const struct smp_field *const *layouts = text->dialect->functions[step->role].request;
    for (const struct step_field *field = step->fields; field < step->fields + step->field_count;
         field++) {
        const struct smp_field *layout = layouts[field->field];
        bool names_something = field->field == FIELD_phy || field->field == FIELD_first_group;
        if (layout->kind == SMP_FLAG && field->value)
            fprintf(next_member(table), "%s = true", layout->name);
        else if (layout->kind == SMP_ADDRESS)
            fprintf(next_member(table), "%s = \"%016" PRIx64 "\"", layout->name, field->value);
        else if (field->value || names_something)
            fprintf(next_member(table), "%s = %" PRIu64, layout->name, field->value);
    }
}

static void put_members(struct case_stream *text, struct table *table, const struct step *step,
                        const struct played *played) {
    const struct smp_field *const *layouts = text->dialect->functions[step->role].request;
    put_fields(text, table, step);
    if (step->counted && step->stale_bits) {
        text->helpers |= HELPER_STALE;
        fprintf(next_member(table), "expected_change_count = stale(%s, 0x%04x)",
                case_initiator(step->initiator), step->stale_bits);
    }
    if (layouts[FIELD_password] &&
        (played->password.name != SECRET_OWN || played->password.spoilt)) {
        fputs("password = ", next_member(table));
        case_put_secret(text, played->password);
    }
    if (layouts[FIELD_new_password]) {
        fputs("new_password = ", next_member(table));
        case_put_secret(text, step->new_password);
    }
    for (enum smp_malformation way = 0; way < SMP_MALFORMATION_COUNT; way++)
        if (step->malformations.wanted[way])
            fprintf(next_member(table), "%s = %" PRId64, smp_malformation_name(way),
                    step->malformations.values[way]);
    if (step->descriptors)
        put_descriptors(text, table, step);
}

static void put_unknown_function(struct case_stream *text, const struct step *step) {
    struct smp_frame frame;
    step_build(step, text->dialect, &(struct step_values){0}, &frame);
    fprintf(text->stream, "%s:send_raw(", case_initiator(step->initiator));
    put_bytes(text->stream, frame.bytes, frame.length, false);
    fputc(')', text->stream);
}

void case_put_request(struct case_stream *text, const struct step *step,
                      const struct played *played) {
    const struct smp_function *function = text->dialect->functions[step->role].function;
    struct table table = {text->stream, "{ "};
    if (!function) {
        put_unknown_function(text, step);
    } else if (step->counted && !step->stale_bits) {
        text->helpers |= HELPER_COUNTED;
        fprintf(text->stream, "with_count(%s, \"%s\", ", case_initiator(step->initiator),
                function->name);
        put_members(text, &table, step, played);
        fputs(table.open ? " })" : "{})", text->stream);
    } else {
        table.opening = " { ";
        fprintf(text->stream, "%s:%s", case_initiator(step->initiator), function->name);
        put_members(text, &table, step, played);
        fputs(table.open ? " }" : "()", text->stream);
    }
}

void case_put_helpers(FILE *stream, unsigned helpers, size_t row_bytes) {
    if (helpers & HELPER_FLIP)
        fputs("-- A password with one bit changed.\n"
              "local function flip(password, bit)\n"
              "  local at = bit // 8 + 1\n"
              "  local byte = string.char(password:byte(at) ~ (1 << bit % 8))\n"
              "  return password:sub(1, at - 1) .. byte .. password:sub(at + 1)\n"
              "end\n\n",
              stream);
    if (helpers & HELPER_ROW)
        fprintf(stream,
                "-- A permission descriptor that reaches these groups.\n"
                "local function row(groups)\n"
                "  local bytes = { (\"\\0\"):rep(%zu):byte(1, -1) }\n"
                "  for _, group in ipairs(groups) do\n"
                "    bytes[#bytes - group // 8] = bytes[#bytes - group // 8] | (1 << group %% 8)\n"
                "  end\n"
                "  return string.char(table.unpack(bytes))\n"
                "end\n\n",
                row_bytes);
    if (helpers & HELPER_STALE)
        fputs("-- A change count that is neither the current one nor 0.\n"
              "local function stale(sender, bits)\n"
              "  local count = sender:report_general().change_count\n"
              "  return count ~ (count == bits and 0xc000 or bits)\n"
              "end\n\n",
              stream);
    if (helpers & HELPER_COUNTED)
        fputs("-- Sends with the current change count, and again if a link event moved it "
              "meanwhile.\n"
              "local function with_count(sender, name, fields)\n"
              "  local response\n"
              "  for _ = 1, 20 do\n"
              "    fields.expected_change_count = sender:report_general().change_count\n"
              "    response = sender:send(name, fields)\n"
              "    if not response:is \"INVALID_EXPANDER_CHANGE_COUNT\"\n"
              "      or sender:report_general().change_count == fields.expected_change_count then\n"
              "      break\n"
              "    end\n"
              "  end\n"
              "  return response\n"
              "end\n\n",
              stream);
    if (helpers & HELPER_AGREEMENT)
        fputs("-- DISCOVER and both formats of DISCOVER LIST must show the same value.\n"
              "local function expect_agreement(sender, shown, field)\n"
              "  local phy = shown.phy\n"
              "  local reports = { sender:discover { phy = phy, ignore_zone_group = true } }\n"
              "  for format = 0, 1 do\n"
              "    reports[#reports + 1] = sender:discover_list {\n"
              "      first_phy = phy, most_descriptors = 1, descriptor_type = format,\n"
              "      ignore_zone_group = true,\n"
              "    }:given().descriptors[1]\n"
              "  end\n"
              "  for _, report in ipairs(reports) do\n"
              "    if report:get \"phy\" == phy and report:get(field) ~= nil then\n"
              "      shown:expect { [field] = report[field] }\n"
              "    end\n"
              "  end\n"
              "end\n\n",
              stream);
}

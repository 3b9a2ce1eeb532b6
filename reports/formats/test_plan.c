#include "reports/formats/test_plan.h"

#include <stdlib.h>
#include <string.h>

#include "reports/member.h"
#include "transports/base/memory.h"

/* From each requirement's id to the cases that check it. */
static json_t *cases_by_requirement(const json_t *plan) {
    json_t *index = json_object();
    EACH (entry, member(plan, "cases"))
        EACH (id, member(entry, "requirements"))
            json_array_append(member_array(index, member_string(id)), entry);
    return index;
}

static void print_list(const char *label, const json_t *list, FILE *stream) {
    const char *before = label;
    EACH (item, list) {
        fprintf(stream, "%s%s", before, member_string(item));
        before = ", ";
    }
}

static void print_requirement(const json_t *requirement, const json_t *cases, int indent,
                              FILE *stream) {
    fprintf(stream, "%*s%s", indent, "", member_text(requirement, "id"));
    if (member_has(requirement, "rule"))
        fprintf(stream, " [%s]", member_text(requirement, "rule"));
    fprintf(stream, " (%s%s%s%s)\n", member_text(requirement, "basis"),
            member_has(requirement, "source") ? ": " : "", member_text(requirement, "source"),
            member_is(requirement, "level", "warn") ? "; warns" : "");
    indent += 2;
    fprintf(stream, "%*s%s\n", indent, "", member_text(requirement, "text"));
    if (member_has(requirement, "ruling"))
        fprintf(stream, "%*sruling: %s\n", indent, "", member_text(requirement, "ruling"));
    if (member_has(requirement, "unobservable"))
        fprintf(stream, "%*sno test can observe it: %s\n", indent, "",
                member_text(requirement, "unobservable"));
    EACH (entry, cases) {
        fprintf(stream, "%*s%s", indent + 2, "", member_text(entry, "id"));
        print_list("  needs ", member(entry, "needs"), stream);
        fputc('\n', stream);
    }
}

void test_plan_by_requirement(const json_t *plan, bool covered_only, FILE *stream) {
    json_t *index = cases_by_requirement(plan);
    size_t count = 0;
    EACH (requirement, member(plan, "requirements")) {
        const json_t *cases = member(index, member_text(requirement, "id"));
        if (cases || !covered_only) {
            print_requirement(requirement, cases, 0, stream);
            count++;
        }
    }
    fprintf(stream, "\n%zu requirements, %zu cases\n", count, member_count(plan, "cases"));
    json_decref(index);
}

struct citation {
    const char *document;
    const char *clause;
    const json_t *requirement;
    size_t order;
};

static int compare_citations(const void *left, const void *right) {
    const struct citation *a = left, *b = right;
    int order = strcmp(a->document, b->document);
    if (order == 0)
        order = strverscmp(a->clause, b->clause);
    return order ? order : (a->order > b->order) - (a->order < b->order);
}

static struct citation *sorted_citations(const json_t *plan, size_t *count) {
    struct citation *citations = memory_zeroed(1, sizeof *citations);
    *count = 0;
    EACH (requirement, member(plan, "requirements"))
        EACH (clause, member(requirement, "clauses")) {
            citations = memory_resized(citations, *count + 1, sizeof *citations);
            citations[*count] = (struct citation){member_text(requirement, "document"),
                                                  member_string(clause), requirement, *count};
            ++*count;
        }
    qsort(citations, *count, sizeof *citations, compare_citations);
    return citations;
}

void test_plan_by_document(const json_t *plan, FILE *stream) {
    json_t *index = cases_by_requirement(plan);
    size_t count = 0;
    struct citation *citations = sorted_citations(plan, &count);
    for (size_t i = 0; i < count; i++) {
        const struct citation *citation = &citations[i];
        bool new_document = i == 0 || strcmp(citation->document, citation[-1].document) != 0;
        if (new_document)
            fprintf(stream, "%s (profile %s)\n", citation->document, member_text(plan, "profile"));
        if (new_document || strcmp(citation->clause, citation[-1].clause) != 0)
            fprintf(stream, "  %s\n", citation->clause);
        print_requirement(citation->requirement,
                          member(index, member_text(citation->requirement, "id")), 4, stream);
    }
    free(citations);
    json_decref(index);
}

void test_plan_by_case(const json_t *plan, FILE *stream) {
    EACH (entry, member(plan, "cases")) {
        fputs(member_text(entry, "id"), stream);
        print_list("  checks ", member(entry, "requirements"), stream);
        print_list("  needs ", member(entry, "needs"), stream);
        fputc('\n', stream);
    }
}

#include "harness/model/rules.h"

#define AS_ID(name, id) id,

const char *rule_requirement(enum model_rule rule) {
    static const char *const ids[] = {MODEL_RULES(AS_ID)};
    return rule < RULE_FRAMING ? ids[rule]
                               : framing_requirement((enum framing_rule)(rule - RULE_FRAMING));
}

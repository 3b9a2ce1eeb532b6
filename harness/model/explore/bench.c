#include "harness/model/explore/bench.h"

#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"

static void pass_on(void *context, const struct model_finding *finding) {
    struct bench *bench = context;
    if (bench->sink)
        bench->sink(bench->sink_context, finding);
}

struct bench *bench_new(const struct dialect *dialect, struct tape *tape) {
    struct bench *bench = memory_zeroed(1, sizeof *bench);
    bench->tape = tape;
    bench->model = model_new(dialect->profile, pass_on, bench);
    bench->player.dialect = dialect;
    return bench;
}

void bench_free(struct bench *bench) {
    model_free(bench->model);
    free(bench);
}

void bench_observe(void *observer, const struct smp_event *event) {
    struct bench *bench = observer;
    tape_observe(bench->tape, event);
    model_observe(bench->model, event);
}

bool bench_attach(struct bench *bench, struct session *session, struct custody *custody) {
    bench->session = bench->player.session = session;
    bench->custody = custody;
    bench->terms = custody_prepare(custody);
    if (bench->terms)
        memcpy(bench->player.own_password, bench->terms->password, SMP_PASSWORD_BYTES);
    return bench->terms != NULL;
}

void bench_survey(struct bench *bench, territory_play *play, void *context) {
    player_rewind(&bench->player);
    territory_survey(&bench->territory, &bench->player, play, context);
    bench->player.password_is_saved = bench->territory.can_save[SETTING_PASSWORD];
}

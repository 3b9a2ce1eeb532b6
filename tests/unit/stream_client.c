#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/unit.h"
#include "transports/base/memory.h"
#include "transports/stream/client.h"
#include "transports/stream/stream.h"

enum {
    AMPLE_MS = 30000,
    BRIEF_MS = 200,
};

static struct problem problem;
static uint8_t response[TRANSPORT_MAX_FRAME];
static struct transport_exchange exchange;
static char log_start[256];
static size_t log_bytes;

static void take_log(void *context, const char *text, size_t length) {
    (void)context;
    size_t used = strlen(log_start);
    snprintf(log_start + used, sizeof log_start - used, "%.*s|", (int)length, text);
    log_bytes += length;
}

/* A device that greets, and then runs `script`. */
static struct transport *start(const char *script) {
    char *command = memory_format("read -r line; echo '# boot'; echo ok; %s", script);
    struct transport *device = stream_open_command(command, AMPLE_MS, &problem);
    free(command);
    ck_assert_msg(device, "%s", problem.text);
    device->log = take_log;
    return device;
}

static enum transport_status send_bytes(struct transport *device, size_t length) {
    static const uint8_t request[TRANSPORT_MAX_FRAME] = {0x40, 0xab};
    exchange = (struct transport_exchange){
        .request = request, .request_length = length, .response = response};
    return device->ops->exchange(device, &exchange, &problem);
}

static void expect_problem(enum problem_kind kind, const char *text) {
    ck_assert_msg(problem.kind == kind && strstr(problem.text, text), "%s", problem.text);
}

static void finish(struct transport *device) {
    if (device)
        device->ops->close(device);
    ck_assert(waitpid(-1, NULL, WNOHANG) == -1 && errno == ECHILD);
}

START_TEST(each_reply_has_its_status) {
    struct transport *device =
        start("for reply in none 'error cable' unsupported 'error not-sent: big'; do"
              "  read -r line; echo \"$reply\"; done;"
              "read -r line; printf '# %s\\n\\nframe 41' \"$line\"; sleep 0.1; printf 'Cd\\r\\n'");
    ck_assert_int_eq(send_bytes(device, 8), TRANSPORT_NO_RESPONSE);
    ck_assert_int_eq(send_bytes(device, 8), TRANSPORT_FAILED);
    expect_problem(PROBLEM_PATH, "cable");
    ck_assert_int_eq(send_bytes(device, 8), TRANSPORT_UNSUPPORTED);
    ck_assert_int_eq(send_bytes(device, 8), TRANSPORT_UNSUPPORTED);
    ck_assert_int_eq(send_bytes(device, TRANSPORT_MAX_FRAME), TRANSPORT_UNSUPPORTED);
    ck_assert_int_eq(send_bytes(device, 2), TRANSPORT_OK);
    ck_assert(exchange.length_known && exchange.response_length == 2);
    ck_assert_mem_eq(response, "\x41\xcd", 2);
    ck_assert_str_eq(log_start, "boot|smp 0 40ab|");
    finish(device);
}
END_TEST

static const struct {
    const char *script;
    uint32_t limit_ms;
    const char *complaint;
} misdeeds[] = {
    {"exec sleep 600", BRIEF_MS, "timed out"},
    {"trap '' TERM; while :; do sleep 1; done", BRIEF_MS, "timed out"},
    {"read -r line; exec yes '# chatter'", BRIEF_MS, "timed out"},
    {"read -r line; exec yes ''", BRIEF_MS, "timed out"},
    {"read -r line; printf 'frame 41'; exec sleep 600", BRIEF_MS, "timed out"},
    {"read -r line; printf 'frame 41'", AMPLE_MS, "in the middle of a line"},
    {"read -r line; exec cat /dev/zero", AMPLE_MS, "more than 8192 bytes"},
    {"read -r line; printf '\\033[2J\\n'; cat", AMPLE_MS, "'\\x1b[2J'"},
    {"read -r line; echo ok; cat", AMPLE_MS, "'ok' in place of"},
    {"read -r line; echo frame 41 00; cat", AMPLE_MS, "in place of"},
    {"read -r line; echo frame 4105000900010000736563726574f; cat", AMPLE_MS, "0001000' in"},
    {"exit 127", AMPLE_MS, "the device"},
    {"exec >&-; cat >/dev/null", AMPLE_MS, "closed the stream"},
    {"kill -KILL $$", AMPLE_MS, "the device"},
};

START_TEST(a_misdeed_fails_the_path_for_good) {
    struct transport *device = start(misdeeds[_i].script);
    ((struct stream_client *)device)->exchange_limit_ms = misdeeds[_i].limit_ms;
    for (int attempt = 0; attempt < 2; attempt++) {
        problem = (struct problem){0};
        ck_assert_int_eq(send_bytes(device, 8), TRANSPORT_FAILED);
        expect_problem(PROBLEM_PATH, misdeeds[_i].complaint);
    }
    ck_assert_uint_lt(log_bytes, 256 * 1024);
    finish(device);
}
END_TEST

START_TEST(a_late_reply_is_never_taken) {
    struct transport *device = start("read -r first; read -r second; echo none; cat");
    struct stream_client *client = (struct stream_client *)device;
    client->exchange_limit_ms = BRIEF_MS;
    ck_assert_int_eq(send_bytes(device, 8), TRANSPORT_FAILED);
    client->exchange_limit_ms = AMPLE_MS;
    ck_assert_int_eq(send_bytes(device, 8), TRANSPORT_FAILED);
    finish(device);
}
END_TEST

START_TEST(a_spare_reply_is_never_taken) {
    struct transport *device = start("read -r line; printf 'none\\nframe 41\\n'; cat");
    ck_assert_int_eq(send_bytes(device, 8), TRANSPORT_NO_RESPONSE);
    ck_assert_int_eq(send_bytes(device, 8), TRANSPORT_FAILED);
    expect_problem(PROBLEM_PATH, "nothing asked for");
    finish(device);
}
END_TEST

START_TEST(a_full_pipe_does_not_hang_us) {
    struct transport *device = start("exec sleep 600");
    struct stream_client *client = (struct stream_client *)device;
    client->exchange_limit_ms = BRIEF_MS;
    while (write(client->link.to_device, response, sizeof response) > 0)
        continue;
    ck_assert_int_eq(send_bytes(device, 4000), TRANSPORT_FAILED);
    expect_problem(PROBLEM_PATH, "did not read");
    finish(device);
}
END_TEST

static const struct {
    const char *command;
    uint32_t limit_ms;
    enum problem_kind kind;
    const char *complaint;
} bad_starts[] = {
    {"exec 2>/dev/null; ./no-such-firmware", AMPLE_MS, PROBLEM_SETUP, "cannot be started"},
    {"exec 2>/dev/null; /dev/null", AMPLE_MS, PROBLEM_SETUP, "cannot be started"},
    {"echo '# no flash'; exit 1", AMPLE_MS, PROBLEM_PATH, "hello; it logged 'no flash'"},
    {"exec sleep 600", BRIEF_MS, PROBLEM_PATH, "did not answer hello"},
    {"cat", AMPLE_MS, PROBLEM_PATH, "'hello 1' in place of"},
    {"echo unsupported", AMPLE_MS, PROBLEM_PATH, "declined"},
    {"echo ok crc=7", AMPLE_MS, PROBLEM_PATH, "neither 0 nor 1"},
};

START_TEST(a_bad_start_is_classed) {
    ck_assert(!stream_open_command(bad_starts[_i].command, bad_starts[_i].limit_ms, &problem));
    expect_problem(bad_starts[_i].kind, bad_starts[_i].complaint);
    finish(NULL);
}
END_TEST

static volatile sig_atomic_t alarms;

static void count_alarm(int signal_number) {
    (void)signal_number;
    alarms = alarms + 1;
}

START_TEST(signals_do_not_fail_an_exchange) {
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = count_alarm}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 2000}, {0, 2000}}, NULL);
    struct transport *device = start("read -r line; sleep 0.2; echo none");
    ck_assert_int_eq(send_bytes(device, 8), TRANSPORT_NO_RESPONSE);
    finish(device);
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
    ck_assert_int_gt(alarms, 0);
}
END_TEST

START_TEST(the_command_has_its_own_group_and_default_signals) {
    signal(SIGPIPE, SIG_IGN);
    signal(SIGCHLD, SIG_IGN);
    struct transport *device = start("read -r line; kill -PIPE $$; echo none");
    pid_t pid = ((struct stream_client *)device)->link.child.pid;
    ck_assert_int_eq(getpgid(pid), pid);
    ck_assert_int_eq(send_bytes(device, 8), TRANSPORT_FAILED);
    finish(device);
}
END_TEST

START_TEST(a_command_that_outstays_its_input_is_ended) {
    finish(start("exec sleep 600"));
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_test(tests, each_reply_has_its_status);
    tcase_add_loop_test(tests, a_misdeed_fails_the_path_for_good, 0, COUNT_OF(misdeeds));
    tcase_add_test(tests, a_late_reply_is_never_taken);
    tcase_add_test(tests, a_spare_reply_is_never_taken);
    tcase_add_test(tests, a_full_pipe_does_not_hang_us);
    tcase_add_loop_test(tests, a_bad_start_is_classed, 0, COUNT_OF(bad_starts));
    tcase_add_test(tests, signals_do_not_fail_an_exchange);
    tcase_add_test(tests, the_command_has_its_own_group_and_default_signals);
    tcase_add_test(tests, a_command_that_outstays_its_input_is_ended);
}

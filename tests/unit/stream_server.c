#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/engine/interrupt.h"
#include "tests/support/unit.h"
#include "transports/stream/server.h"

static char folder[] = "/tmp/smpcheck-XXXXXX";
static char path[64];
static struct stream_listener listener;
static struct problem problem;
static pid_t server;

static void echo(void *context, struct stream_text line, FILE *reply) {
    (void)context;
    fprintf(reply, "%.*s\n", (int)line.length, line.start);
}

static void start_server(void) {
    ck_assert_ptr_nonnull(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/socket", folder);
    umask(0);
    interrupt_catch();
    ck_assert_msg(stream_listener_open(&listener, path, &problem), "%s", problem.text);
    server = fork();
    if (server == 0) {
        struct stream_handler handler = {echo, interrupt_requested};
        _exit(!stream_serve(&listener, &handler, &problem));
    }
}

static void stop_server(void) {
    int status = -1;
    kill(server, SIGTERM);
    waitpid(server, &status, 0);
    ck_assert_int_eq(status, 0);
    stream_listener_close(&listener);
    ck_assert_msg(rmdir(folder) == 0, "the socket left a file behind");
}

static int connect_client(void) {
    int client = stream_socket_connect(path, 30000, &problem);
    ck_assert_msg(client >= 0, "%s", problem.text);
    return client;
}

static void say(int client, const char *text) {
    ck_assert_int_eq(write(client, text, strlen(text)), strlen(text));
}

static void expect_heard(int client, const char *wanted) {
    char heard[STREAM_MAX_LINE + 1] = "";
    fcntl(client, F_SETFL, 0);
    recv(client, heard, strlen(wanted), MSG_WAITALL);
    ck_assert_str_eq(heard, wanted);
}

static void expect_served(void) {
    int client = connect_client();
    say(client, "ping\n");
    expect_heard(client, "ping\n");
    close(client);
}

START_TEST(a_stalled_client_blocks_nobody_and_loses_nothing) {
    int silent = connect_client();
    int halting = connect_client();
    int deaf = connect_client();
    say(halting, "ha");
    char line[4001] = "";
    memset(line, 'x', sizeof line - 2);
    line[sizeof line - 2] = '\n';
    size_t sent = 0;
    while (poll(&(struct pollfd){deaf, POLLOUT}, 1, 500) > 0 && ++sent < 10000)
        say(deaf, line);
    ck_assert_uint_lt(sent, 10000);

    expect_served();
    say(halting, "lf\n");
    expect_heard(halting, "half\n");
    while (sent-- > 0)
        expect_heard(deaf, line);
    close(silent);
}
END_TEST

START_TEST(clients_may_leave_at_any_point) {
    for (int i = 0; i < 600; i++) {
        int client = connect_client();
        say(client, i % 2 ? "one\ntwo\nthr" : "");
        close(client);
        expect_served();
    }
    int client = connect_client();
    say(client, "one\ntwo\n");
    shutdown(client, SHUT_WR);
    expect_heard(client, "one\ntwo\n");
}
END_TEST

START_TEST(a_client_too_many_is_told) {
    int first = connect_client();
    for (int i = 1; i < 256; i++)
        connect_client();
    expect_heard(connect_client(), "error too many clients\n");
    say(first, "still here\n");
    expect_heard(first, "still here\n");
}
END_TEST

START_TEST(the_socket_is_private_whatever_the_umask) {
    struct stat file;
    ck_assert_int_eq(stat(path, &file), 0);
    ck_assert_uint_eq(file.st_mode & 0777, 0600);
}
END_TEST

START_TEST(another_user_is_turned_away_whatever_the_mode) {
    chmod(folder, 0755);
    chmod(path, 0666);
    if (seteuid(65534) != 0)
        return; /* only root can play another user */
    int stranger = stream_socket_connect(path, 30000, &problem);
    ck_assert_int_eq(seteuid(0), 0);
    expect_heard(stranger, "error this socket is private to its owner\n");
    expect_served();
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, start_server, stop_server);
    tcase_add_test(tests, a_stalled_client_blocks_nobody_and_loses_nothing);
    tcase_add_test(tests, clients_may_leave_at_any_point);
    tcase_add_test(tests, a_client_too_many_is_told);
    tcase_add_test(tests, the_socket_is_private_whatever_the_umask);
    if (geteuid() == 0)
        tcase_add_test(tests, another_user_is_turned_away_whatever_the_mode);
}

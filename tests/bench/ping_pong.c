/* The floor for the cost of a message: two processes bounce 100 bytes over loopback TCP.
 * Prints JSON with the number of messages; the caller measures the CPU time. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zmq.h>

enum { ROUND_TRIPS = 20000, MESSAGE_SIZE = 100, ENDPOINT_CAPACITY = 64 };

static void require(int condition)
{
    if (!condition) {
        perror("ping_pong");
        exit(EXIT_FAILURE);
    }
}

int main(void)
{
    int endpoint_pipe[2];
    require(pipe(endpoint_pipe) == 0);
    pid_t child = fork();
    require(child >= 0);
    void *context = zmq_ctx_new();
    void *socket = zmq_socket(context, ZMQ_PAIR);
    char endpoint[ENDPOINT_CAPACITY] = "";
    size_t size = sizeof endpoint;
    if (child > 0) {
        require(zmq_bind(socket, "tcp://127.0.0.1:*") == 0 &&
                zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, endpoint, &size) == 0 &&
                write(endpoint_pipe[1], endpoint, size) > 0);
    } else {
        require(read(endpoint_pipe[0], endpoint, size) > 0 && zmq_connect(socket, endpoint) == 0);
    }
    char message[MESSAGE_SIZE] = {0};
    for (int turn = child > 0; turn < 2 * ROUND_TRIPS + (child > 0); turn++) {
        int done = turn % 2 == 0 ? zmq_send(socket, message, sizeof message, 0)
                                 : zmq_recv(socket, message, sizeof message, 0);
        require(done == MESSAGE_SIZE);
    }
    zmq_close(socket);
    zmq_ctx_term(context);
    if (child > 0) {
        require(waitpid(child, NULL, 0) == child);
        printf("{\"messages\": %d}\n", 2 * ROUND_TRIPS);
    }
    return EXIT_SUCCESS;
}

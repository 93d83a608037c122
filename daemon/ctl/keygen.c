/* asymmctl keygen */
#include "ctl/command.h"
#include "load/key_file.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* A file that the shell has just made for the key is closed to others before the key is in it. */
static void protect_output(void)
{
    struct stat file;
    if (fstat(STDOUT_FILENO, &file) != 0 || !S_ISREG(file.st_mode) ||
        (file.st_mode & (S_IRWXG | S_IRWXO)) == 0) {
        return;
    }
    if (file.st_size > 0 || fchmod(STDOUT_FILENO, S_IRUSR | S_IWUSR) != 0) {
        fputs("asymmctl: warning: writing a secret key to a file that others may open\n", stderr);
    }
}

static ExitStatus run(const Options *options)
{
    Error error;
    KeyPair pair;
    if (!key_pair_generate(&pair, &error)) {
        return program_fail(EXIT_BAD_INPUT, &error, options->json);
    }
    protect_output();
    return program_print("secret_key", key_text(&pair.secret_key, KEY_SECRET).text, options->json);
}

const Command COMMAND_KEYGEN = {
    .name = "keygen",
    .summary = "print a new secret key",
    .description = "Print a new secret key:\n\n"
                   "  (umask 077; asymmctl keygen > node.key)\n"
                   "  asymmctl pubkey < node.key\n\n"
                   "Name the file as `key_file` in the node's file. Give the public key to its\n"
                   "neighbours, who write `NAME: {endpoint: ENDPOINT, public_key: KEY}`.",
    .run = run,
};

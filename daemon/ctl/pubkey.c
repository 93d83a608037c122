/* asymmctl pubkey */
#include "ctl/command.h"
#include "load/key_file.h"

#include <unistd.h>

static ExitStatus run(const Options *options)
{
    Error error;
    KeyPair pair;
    if (!key_pair_read(STDIN_FILENO, &pair, &error)) {
        error_wrap(&error, "standard input");
        return program_fail(EXIT_BAD_INPUT, &error, options->json);
    }
    return program_print("public_key", key_text(&pair.public_key, KEY_PUBLIC).text, options->json);
}

const Command COMMAND_PUBKEY = {
    .name = "pubkey",
    .summary = "print the public key of the secret key on standard input",
    .description = "Read a secret key from standard input, and print its public key:\n\n"
                   "  asymmctl pubkey < node.key",
    .run = run,
};

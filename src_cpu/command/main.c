#include "command/command.h"

int main(int count, char **words) {
    return run_command(count, words);
}

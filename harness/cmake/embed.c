/* Build tool. `embed OUTPUT SYMBOL FILE...` writes the files as a C table of embedded files. */
#include <stdio.h>

static long write_text(FILE *output, const char *path) {
    FILE *input = fopen(path, "rb");
    if (!input)
        return -1;
    long length = 0;
    fputc('"', output);
    for (int byte; (byte = fgetc(input)) != EOF; length++) {
        if (byte == '\n')
            fputs("\\n\"\n\"", output);
        else if (byte < ' ' || byte > '~' || byte == '"' || byte == '\\' || byte == '?')
            fprintf(output, "\\%03o", (unsigned)byte);
        else
            fputc(byte, output);
    }
    fputc('"', output);
    fclose(input);
    return length;
}

int main(int count, char **arguments) {
    FILE *output = count >= 3 ? fopen(arguments[1], "w") : NULL;
    if (!output) {
        fputs("usage: embed OUTPUT SYMBOL FILE...\n", stderr);
        return 1;
    }
    fprintf(output,
            "#include \"transports/base/embedded.h\"\nconst struct embedded_file %s[] = {\n",
            arguments[2]);
    for (int i = 3; i < count; i++) {
        fprintf(output, "{\"%s\",\n", arguments[i]);
        long length = write_text(output, arguments[i]);
        if (length < 0) {
            perror(arguments[i]);
            fclose(output);
            return 1;
        }
        fprintf(output, ", %ld},\n", length);
    }
    fputs("{0}};\n", output);
    return fclose(output) == 0 ? 0 : 1;
}

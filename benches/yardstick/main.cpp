// Times diskconn through its C API and checks every answer. benches/run builds and starts it.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <utility>

#include "tables.hpp"

static const char USAGE[] =
    "usage: yardstick [--n 1000000] [--seed 1] [--threads 1] [--updates 10n] [--data DIR] [TABLE | LINE-PREFIX ...]\n"
    "The tables are speed (the default), frames, stress, options, memory and scale.";
constexpr rlim_t ISOLATED_SECONDS = 15;

static bool print_line(const Line &line) try {
    return line.print();
} catch (const std::exception &error) {
    return std::printf("  failed: %s\n", error.what()), false;
}

static bool print_isolated(const Line &line) {
    pid_t child = fork();
    if (child == 0) {
        rlimit time{ISOLATED_SECONDS, ISOLATED_SECONDS + 1}, core{0, 0};
        setrlimit(RLIMIT_CPU, &time), setrlimit(RLIMIT_CORE, &core);
        bool good = print_line(line);
        std::fflush(stdout), _exit(!good);
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) < 0) throw std::runtime_error(std::strerror(errno));
    if (WIFSIGNALED(status)) std::printf("  stopped: %s\n", strsignal(WTERMSIG(status)));
    return status == 0;
}

static std::vector<std::string> parse(int argc, char **argv, Settings &settings) {
    std::vector<std::string> words;
    for (int i = 1; i < argc; ++i) {
        std::string word = argv[i];
        auto value = [&]() -> std::string { return ++i < argc ? argv[i] : throw std::runtime_error(word + " needs a value"); };
        auto number = [&] {
            std::string text = value();
            bool whole = !text.empty() && text.size() < 19 && text.find_first_not_of("0123456789") == std::string::npos;
            return whole ? std::stoull(text) : throw std::runtime_error(word + " needs a whole number, not '" + text + "'");
        };
        if (word[0] != '-') words.push_back(word);
        else if (word == "--n") settings.n = number();
        else if (word == "--seed") settings.seed = number();
        else if (word == "--threads") settings.threads = number();
        else if (word == "--updates") settings.updates = number();
        else if (word == "--data") settings.data = value();
        else throw std::runtime_error("unknown option " + word + "\n" + USAGE);
    }
    if (settings.n < 1000) throw std::runtime_error("--n must be at least 1000");
    return words.empty() ? std::vector<std::string>{"speed"} : words;
}

int main(int argc, char **argv) try {
    Settings settings;
    auto words = parse(argc, argv, settings);
    std::vector<Table> tables;
    for (auto make : {speed_table, frames_table, stress_table, options_table, memory_table, scale_table}) tables.push_back(make(settings));
    auto selects = [](const std::string &word, const Table &table, const Line &line) { return word == table.name || line.name.rfind(word, 0) == 0; };
    for (auto &word : words) {
        bool known = false;
        for (auto &table : tables)
            for (auto &line : table.lines) known |= selects(word, table, line);
        if (!known) throw std::runtime_error("no table or line is called " + word + "\n" + USAGE);
    }

    std::string misses;
    for (auto &table : tables) {
        bool opened = false;
        for (auto &line : table.lines) {
            if (std::none_of(words.begin(), words.end(), [&](auto &word) { return selects(word, table, line); })) continue;
            if (!std::exchange(opened, true)) std::printf("%-18s%s\n", table.name.c_str(), table.header.c_str());
            std::printf("%-18s", line.name.c_str()), std::fflush(stdout);
            rng.seed(settings.seed);
            if (!(table.isolated ? print_isolated(line) : print_line(line))) misses += " " + line.name;
        }
    }
    std::printf("n = %zu; wrong or beyond the limit:%s\n", settings.n, misses.empty() ? " none" : misses.c_str());
    return !misses.empty();
} catch (const std::exception &error) {
    std::fprintf(stderr, "yardstick: %s\n", error.what());
    return 2;
}

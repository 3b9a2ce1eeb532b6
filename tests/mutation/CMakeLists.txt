# tests/mutation/run links this with each mutant.
add_library(mutation_trial STATIC trial.c)
target_link_libraries(mutation_trial PRIVATE smpcheck_core)

# Add to .gitlab-ci.yml. It expects smpcheck's source in smpcheck/, for example as a submodule,
# and your copy of release.policy at the top.
smp-zoning:
  image: debian:bookworm
  variables:
    GIT_SUBMODULE_STRATEGY: normal
  script:
    - smpcheck/harness/quickstart
    - make firmware-host
    - smpcheck/build/smpcheck run exec:./firmware-host --allow all --policy release.policy
  artifacts:
    when: always
    paths: [smpcheck-results/]
    reports:
      junit: smpcheck-results/junit.xml

# Copy to .github/workflows/. It expects your recordings in data/, with a manifest.csv, and the
# bundle that you last released in released/. See docs/ci.md.
name: model
on: [push, pull_request]

permissions:
  contents: read

env:
  # A wheel in your repository, or git+URL@TAG of wherever you keep reachbelt.
  REACHBELT: ./vendor/reachbelt-0.1.0-py3-none-any.whl
  # The people that no bundle is ever trained on. Keep this list from release to release.
  # --beat-baseline may need dozens: with few, even a good model is not surely better than guessing.
  TEST_SUBJECTS: s07,s08,s09,s10
  BUILD_OPTIONS: ""

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install
        run: pip install "$REACHBELT"
      - name: Build
        run: reachbelt build data --out bundle --leave-out "$TEST_SUBJECTS" $BUILD_OPTIONS
      - name: Check
        run: |
          against=""
          if [ -d released ]; then against="--against released"; fi
          reachbelt check bundle data --unseen --max-gap 0.5 --beat-baseline --strict $against \
            --junit junit.xml --markdown summary.md
      - name: Show the table
        if: always()
        run: |
          if [ ! -f summary.md ]; then echo "Nothing was checked. The log says why." > summary.md; fi
          cat summary.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: model
          path: |
            bundle
            junit.xml
            summary.md

name: Test and release

on:
  pull_request:
  push:
    branches: [main]
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup update stable
      - run: scripts/test
        env:
          PYTHON: python

  page:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - run: rustup update stable
      - run: scripts/test-page
      - uses: actions/upload-artifact@v7
        with:
          name: release-page
          path: dist/ksum.html

  build:
    if: github.ref_type == 'tag'
    needs: test
    strategy:
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: macos-latest, target: x86_64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup update stable && rustup target add "$TARGET"
      - run: python -m pip install 'maturin>=1.12,<2'
      - if: runner.os == 'Linux'
        run: python -m pip install cargo-zigbuild ziglang
      # On Linux, Zig links against glibc 2.17 and not the runner's own, so that older systems can run the result.
      - name: Build the command
        run: |
          if [[ $RUNNER_OS == Linux ]]; then
            cargo zigbuild --release --locked --package ksum-cli --target "$TARGET.2.17"
          else
            cargo build --release --locked --package ksum-cli --target "$TARGET"
          fi
          name=ksum-$GITHUB_REF_NAME-$TARGET
          mkdir dist "$name"
          cp README.md LICENSE-APACHE LICENSE-MIT "$name"
          if [[ $RUNNER_OS == Windows ]]; then
            cp "target/$TARGET/release/ksum.exe" "$name"
            7z a "dist/$name.zip" "$name"
          else
            cp "target/$TARGET/release/ksum" "$name"
            tar -czf "dist/$name.tar.gz" "$name"
          fi
      # Its linker settings differ from the command's, so it has a target folder of its own.
      - name: Build the wheel
        run: |
          build=(maturin build --release --locked --target "$TARGET" --target-dir target/wheel --out dist)
          if [[ $RUNNER_OS == Linux ]]; then
            build+=(--zig --compatibility manylinux2014)
          fi
          "${build[@]}"
      - uses: actions/upload-artifact@v7
        with:
          name: release-${{ matrix.target }}
          path: dist

  release:
    needs: [build, page]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          pattern: release-*
          merge-multiple: true
          path: dist
      - run: gh release create "$GITHUB_REF_NAME" dist/* --verify-tag --generate-notes
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}

  # The repository's settings must choose GitHub Actions as the source of Pages, and let tags deploy.
  publish-page:
    needs: release
    runs-on: ubuntu-latest
    permissions:
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: release-page
          path: site
      - run: cp site/ksum.html site/index.html
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site
      - id: deploy
        uses: actions/deploy-pages@v5

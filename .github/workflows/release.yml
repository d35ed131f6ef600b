# Builds every prebuild, packs them into one tarball, tries it on each platform, and publishes it for a version tag.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  prebuild:
    strategy:
      fail-fast: false
      matrix:
        include: &platforms
          - { name: linux-x64-glibc, os: ubuntu-24.04, image: "node:20-bookworm" }
          - { name: linux-arm64-glibc, os: ubuntu-24.04-arm, image: "node:20-bookworm" }
          - { name: linux-x64-musl, os: ubuntu-24.04, image: "node:20-alpine" }
          - { name: linux-arm64-musl, os: ubuntu-24.04-arm, image: "node:20-alpine" }
          - { name: darwin-x64, os: macos-15-intel }
          - { name: darwin-arm64, os: macos-15 }
          - { name: win32-x64, os: windows-2022 }
    runs-on: ${{ matrix.os }}
    env:
      IMAGE: ${{ matrix.image }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - name: Build the prebuild, and run the tests on it
        shell: bash
        run: >
          .github/in-image.sh 'npm ci --ignore-scripts && npm run prepare && npm run build:prebuild && npx vitest run'
      - uses: actions/upload-artifact@v4
        with: { name: "prebuild-${{ matrix.name }}", path: prebuilds, if-no-files-found: error }

  pack:
    needs: prebuild
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { pattern: "prebuild-*", path: prebuilds, merge-multiple: true }
      - run: npm ci --ignore-scripts && npm pack
      - run: node scripts/check-package.mjs --tarball simdhog-*.tgz publint glibc
      - uses: actions/upload-artifact@v4
        with: { name: tarball, path: "simdhog-*.tgz", if-no-files-found: error }

  install:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        include: *platforms
    runs-on: ${{ matrix.os }}
    env:
      IMAGE: ${{ matrix.image }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - uses: actions/download-artifact@v4
        with: { name: tarball }
      - shell: bash
        run: >
          .github/in-image.sh 'npm ci --ignore-scripts &&
          node scripts/check-package.mjs --tarball simdhog-*.tgz no-scripts scripts'

  publish:
    needs: install
    if: startsWith(github.ref, 'refs/tags/v')
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - uses: actions/download-artifact@v4
        with: { name: tarball }
      # The file's name fails a tag that is not the package's version.
      - run: |
          registry=$(npm config get registry)
          npm config set "${registry#https:}:_authToken" "$NPM_TOKEN"
          npm publish "./simdhog-${GITHUB_REF_NAME#v}.tgz"
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}

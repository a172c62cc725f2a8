rules:
  unpinned-uses:
    config:
      # GitHub's own actions are pinned by major version. Any other needs a commit.
      policies:
        actions/*: ref-pin

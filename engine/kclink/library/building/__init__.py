"""The study builder. Each operation turns a study into a Change, which `saving` stores."""

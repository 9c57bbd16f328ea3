"""From the rows of agencies' files to one located row per well."""

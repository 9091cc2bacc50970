"""The addresses of the app: each reads its request, calls the study, and fills a template."""

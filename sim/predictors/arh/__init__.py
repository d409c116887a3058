"""The estimators of Álvarez-Liébana's review: of the ARH(1), and of the models that extend it."""

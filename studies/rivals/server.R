# Calls R functions for ftslab. Each line on the standard input announces a request in a file, and a line with the mark
# announces the reply. studies/rivals/wire.py describes the format.
local({
  MARK <- "\n<ftslab>"
  KINDS <- c("NULL", "double", "logical", "character", "list")

  read_count <- function(file, n = 1L) readBin(file, "integer", n, size = 4L, endian = "little")

  read_texts <- function(file, n) {
    texts <- readBin(file, "character", n)
    Encoding(texts) <- "UTF-8"
    texts
  }

  read_value <- function(file) {
    head <- read_count(file, 4L)
    kind <- KINDS[head[1] + 1L]
    size <- head[2]
    shape <- read_count(file, head[3])
    labels <- read_texts(file, head[4])
    value <- switch(kind,
      "NULL" = NULL,
      double = readBin(file, "double", size, endian = "little"),
      logical = as.logical(readBin(file, "double", size, endian = "little")),
      character = read_texts(file, size),
      list = lapply(seq_len(size), function(position) read_value(file))
    )
    if (length(shape)) dim(value) <- shape
    if (length(labels)) names(value) <- labels
    value
  }

  # What lies below the third level, as a fitted model inside a result does, is left out.
  write_value <- function(value, file, depth = 0L) {
    kind <- if (is.numeric(value) || is.logical(value)) "double" else typeof(value)
    if (!kind %in% KINDS || depth > 2L) kind <- "NULL"
    value <- if (kind != "NULL") unclass(value)
    labels <- if (kind == "list") as.character(names(value)) else character()
    shape <- if (kind == "double") dim(value)
    head <- c(match(kind, KINDS) - 1L, length(value), length(shape), length(labels), shape)
    writeBin(as.integer(head), file, size = 4L, endian = "little")
    writeBin(enc2utf8(labels), file, useBytes = TRUE)
    switch(kind,
      double = writeBin(as.double(value), file, endian = "little"),
      character = writeBin(enc2utf8(as.vector(value)), file, useBytes = TRUE),
      list = for (member in value) write_value(member, file, depth + 1L)
    )
  }

  functions <- new.env()

  load_function <- function(request) {
    place <- new.env(parent = globalenv())
    if (!is.null(request$package)) {
      suppressPackageStartupMessages(library(request$package, character.only = TRUE))
      place <- new.env(parent = asNamespace(request$package))
    }
    if (!is.null(request$text)) {
      previous <- if (dir.exists(request$folder)) setwd(request$folder)
      on.exit(if (!is.null(previous)) setwd(previous))
      place$source <- function(file, local = TRUE, ...) base::source(file, local = place, ...)
      eval(parse(text = request$text, keep.source = FALSE, encoding = "UTF-8"), place)
    }
    if (!exists(request$name, place, mode = "function")) stop("there is no function ", request$name, call. = FALSE)
    functions[[request$key]] <- list(place = place, code = get(request$name, place, mode = "function"))
    NULL
  }

  # The series goes in by its name, since a test would else print all of it into its result.
  call_function <- function(request) {
    loaded <- functions[[request$key]]
    frame <- list2env(list(f = loaded$code, x = request$first), parent = loaded$place)
    set.seed(request$seed, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
    arguments <- request$arguments
    if (length(arguments)) names(arguments) <- request$names
    eval(as.call(c(list(quote(f), quote(x)), arguments)), frame)
  }

  versions <- function(request) {
    packages <- Filter(function(name) nzchar(system.file(package = name)), as.character(request$packages))
    found <- lapply(packages, function(name) as.character(utils::packageVersion(name)))
    c(list(R = as.character(getRversion())), stats::setNames(found, packages))
  }

  answer <- function(request) {
    warnings <- character()
    keep <- function(condition) {
      warnings <<- c(warnings, conditionMessage(condition))
      tryInvokeRestart("muffleWarning")
    }
    action <- switch(request$action, load = load_function, call = call_function, versions = versions)
    reply <- tryCatch(
      list(value = withCallingHandlers(action(request), warning = keep)),
      packageNotFoundError = function(condition) list(absent = as.character(condition$package)),
      error = function(condition) list(error = paste(conditionMessage(condition), collapse = " "))
    )
    c(reply, list(warnings = warnings))
  }

  options(device = function(...) grDevices::pdf(NULL))
  folder <- normalizePath(tempdir())
  input <- file("stdin", "r")
  cat(MARK, folder, "\n", sep = "")
  flush(stdout())
  while (length(readLines(input, 1L))) {
    source_file <- file(file.path(folder, "request"), "rb")
    request <- read_value(source_file)
    close(source_file)
    reply <- answer(request)
    while (sink.number()) sink()
    target <- file(file.path(folder, "reply"), "wb")
    write_value(reply, target)
    close(target)
    cat(MARK, "\n", sep = "")
    flush(stdout())
  }
})

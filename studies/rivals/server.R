# Load one source of R code, and call its functions for ftslab.
#
# Each line on the standard input announces a request in a file, and a line with the mark announces the reply. wire.py
# describes their format. The user's code has the global workspace to itself, as in plain R. This code lives in an
# environment below base, so it is safe from rm(list = ls()) and from a user's function called `c` or `length`.
base::local(envir = base::new.env(parent = base::baseenv()), {
  MARK <- "\n<ftslab>"
  KINDS <- c("NULL", "double", "logical", "character", "list", "data.frame")
  DEEPEST <- 3L # What lies deeper in a result, such as the parts of a fitted model, is left out.
  LOADING_SEED <- 1L # A file that draws numbers as it loads gets the same ones in every worker.

  # Compiling this server would cost more time than it saves, so the compiler is on for the user's code alone.
  jit_level <- .Internal(enableJIT(0L))
  exchange_folder <- Sys.getenv("FTSLAB_R_EXCHANGE")

  # Reading and writing values ---------------------------------------------------------------------------------------

  read_integers <- function(input, n) readBin(input, "integer", n, size = 4L, endian = "little")
  write_integers <- function(values, output) writeBin(as.integer(values), output, size = 4L, endian = "little")

  read_texts <- function(input, n) {
    texts <- vapply(read_integers(input, n), function(size) rawToChar(readBin(input, "raw", size)), "")
    Encoding(texts) <- "UTF-8"
    texts
  }

  write_texts <- function(texts, output) {
    # Text of an unknown encoding that is valid UTF-8 is taken as such, whatever the locale.
    is_foreign <- Encoding(texts) == "latin1" | !validUTF8(texts)
    texts[is_foreign] <- enc2utf8(texts[is_foreign])
    sizes <- nchar(texts, "bytes")
    sizes[is.na(texts)] <- -1L
    write_integers(sizes, output)
    writeBin(as.raw(unlist(lapply(texts[!is.na(texts)], charToRaw))), output)
  }

  read_value <- function(input) {
    header <- read_integers(input, 4L)
    size <- header[2]
    shape <- if (header[3]) read_integers(input, header[3])
    labels <- if (header[4]) read_value(input)
    kind <- KINDS[header[1] + 1L]
    value <- switch(kind,
      "NULL" = NULL,
      double = readBin(input, "double", size, endian = "little"),
      logical = as.logical(readBin(input, "double", size, endian = "little")),
      character = read_texts(input, size),
      lapply(seq_len(size), function(position) read_value(input))
    )
    if (length(shape)) dim(value) <- shape
    if (length(labels)) names(value) <- labels
    if (kind == "data.frame") value <- as.data.frame(value, check.names = FALSE)
    value
  }

  kind_of <- function(value) {
    if (is.data.frame(value)) return("data.frame")
    switch(typeof(value), integer = , double = "double", logical = "logical", character = "character", list = "list",
           "NULL")
  }

  name_sets_of <- function(value, kind) {
    if (kind == "data.frame") {
      row_names <- attr(value, "row.names")
      return(list(names(value), if (is.character(row_names)) row_names))
    }
    if (kind != "list" && !is.null(dim(value))) return(dimnames(value))
    if (!is.null(names(value))) list(names(value))
  }

  write_value <- function(value, output, depth = 0L) {
    if (is.factor(value)) value <- structure(as.character(value), names = names(value))
    if (typeof(value) == "S4") value <- if (inherits(value, "Matrix")) Matrix::as.matrix(value) else attributes(value)
    kind <- if (depth > DEEPEST) "NULL" else kind_of(value)
    if (kind == "NULL") return(write_integers(integer(4L), output))
    if (kind != "data.frame") value <- unclass(value)
    name_sets <- name_sets_of(value, kind)
    shape <- if (is.atomic(value)) dim(value)
    write_integers(c(match(kind, KINDS) - 1L, length(value), length(shape), length(name_sets), shape), output)
    for (labels in name_sets) write_value(unname(labels), output)
    switch(kind,
      double = ,
      logical = writeBin(as.double(value), output, endian = "little"),
      character = write_texts(as.vector(value), output),
      for (member in value) write_value(member, output, depth + 1L)
    )
  }

  # The files that the user's code opens -----------------------------------------------------------------------------

  # R's readers, such as source, scan, read.csv, load and readRDS, all open their files through these two functions.
  open_file <- file
  files_read <- character()
  files_written <- character()

  # Editors on Windows may start a file with a byte order mark, at which R's parser stops.
  has_byte_order_mark <- function(path) {
    input <- open_file(path, "rb")
    on.exit(close(input))
    identical(readBin(input, "raw", 3L), as.raw(c(0xef, 0xbb, 0xbf)))
  }

  # Note the file, and return the encoding in which to open it.
  note_file <- function(description, mode, encoding) {
    if (!is.character(description) || length(description) != 1L || !nzchar(description)) return(encoding)
    path <- normalizePath(description, winslash = "/", mustWork = FALSE)
    if (grepl("^[wa]", mode)) {
      if (!file.exists(path)) path <- file.path(normalizePath(dirname(path), "/", mustWork = FALSE), basename(path))
      files_written <<- union(files_written, path)
    } else if (!path %in% files_written && file.exists(path)) {
      files_read <<- union(files_read, path)
      if (mode == "r" && grepl("[.][Rr]$", path) && has_byte_order_mark(path)) encoding <- "UTF-8-BOM"
    }
    encoding
  }

  watch_opener <- function(name) {
    opener <- get(name, baseenv())
    body(opener) <- bquote({
      encoding <- .(note_file)(description, open, encoding)
      .(body(opener))
    })
    unlockBinding(name, baseenv())
    assign(name, opener, baseenv())
    lockBinding(name, baseenv())
  }

  take_files_read <- function() {
    if (!length(files_read)) return(NULL)
    paths <- files_read
    files_read <<- character()
    installed <- c(R.home(), R.home("etc"), R.home("share"), .libPaths(), searchpaths()[-1], exchange_folder)
    for (folder in normalizePath(installed, winslash = "/", mustWork = FALSE)) {
      paths <- paths[!startsWith(paths, paste0(folder, "/"))]
    }
    paths
  }

  # Loading and calling ----------------------------------------------------------------------------------------------

  workspace <- globalenv()
  loaded <- NULL

  with_compiler <- function(code) {
    .Internal(enableJIT(jit_level))
    on.exit(jit_level <<- .Internal(enableJIT(0L)))
    code
  }

  load_source <- function(request) {
    if (getRversion() < request$lowest_version) {
      stop("ftslab needs R ", request$lowest_version, " or later, but this is R ", getRversion())
    }
    options(device = function(...) grDevices::pdf(NULL))
    watch_opener("file")
    watch_opener("gzfile")
    if (dir.exists(request$folder)) setwd(request$folder)
    set.seed(LOADING_SEED)
    if (!is.null(request$package)) {
      suppressPackageStartupMessages(library(request$package, character.only = TRUE))
      workspace <<- new.env(parent = asNamespace(request$package))
    }
    if (!is.null(request$code)) {
      lines <- strsplit(request$code, "\n", fixed = TRUE)[[1]]
      with_compiler(eval(parse(text = lines, keep.source = FALSE, encoding = "UTF-8"), workspace))
    }
    set.seed(LOADING_SEED) # The state that is saved below then holds the file's own RNGkind.
    environments <- unique(list(globalenv(), workspace))
    loaded <<- list(
      folder = getwd(),
      environments = environments,
      variables = lapply(environments, as.list.environment, all.names = TRUE)
    )
    NULL
  }

  # No call may see what an earlier one has changed, or the results would depend on the order of the replications.
  restore_workspace <- function() {
    for (position in seq_along(loaded$environments)) {
      environment <- loaded$environments[[position]]
      variables <- loaded$variables[[position]]
      added <- names(environment)[!names(environment) %in% names(variables)]
      if (length(added)) rm(list = added, envir = environment)
      # A constant that the file has locked cannot have changed, and cannot be assigned either.
      tryCatch(list2env(variables, environment), error = function(condition) {
        for (name in names(variables)) try(assign(name, variables[[name]], environment), silent = TRUE)
      })
    }
    setwd(loaded$folder)
  }

  find_function <- function(name) {
    if (!exists(name, workspace, mode = "function")) stop("there is no function ", name, call. = FALSE)
    get(name, workspace, mode = "function")
  }

  # The data go in under a name, since a test would otherwise print all of them into its result.
  call_function <- function(request) {
    restore_workspace()
    frame <- new.env(parent = workspace)
    frame[[request$name]] <- find_function(request$name)
    arguments <- unname(request$arguments)
    for (position in seq_along(arguments)) {
      if (length(arguments[[position]]) > 1L) {
        symbol <- if (position == 1L) "x" else paste0("x", position)
        if (symbol == request$name) symbol <- "data"
        frame[[symbol]] <- arguments[[position]]
        arguments[[position]] <- as.name(symbol)
      }
    }
    if (length(arguments)) names(arguments) <- request$names
    set.seed(request$seed)
    with_compiler(eval(as.call(c(as.name(request$name), arguments)), frame))
  }

  # Each argument's default is a constant, NULL for one that R computes, or an empty list if there is none.
  describe_arguments <- function(request) {
    defaults <- as.list(formals(args(find_function(request$name))))
    lapply(defaults, function(default) {
      if (identical(default, quote(expr = ))) return(list())
      if (is.atomic(default) && !anyNA(default)) default
    })
  }

  package_versions <- function(request) {
    installed <- Filter(function(name) nzchar(system.file(package = name)), as.character(request$packages))
    versions <- vapply(installed, function(name) as.character(utils::packageVersion(name)), "")
    as.list(c(R = as.character(getRversion()), versions))
  }

  answer <- function(request) {
    warnings <- NULL
    keep_warning <- function(condition) {
      if (getOption("warn") >= 2) return() # R turns it into an error, as the user has asked.
      warnings <<- c(warnings, conditionMessage(condition))
      tryInvokeRestart("muffleWarning")
    }
    action <- switch(request$action,
      load = load_source,
      call = call_function,
      arguments = describe_arguments,
      versions = package_versions
    )
    reply <- tryCatch(
      list(value = withCallingHandlers(action(request), warning = keep_warning)),
      packageNotFoundError = function(condition) list(absent = as.character(condition$package)),
      error = function(condition) list(error = paste(conditionMessage(condition), collapse = " "))
    )
    reply$warnings <- warnings
    reply$files <- take_files_read()
    reply$cpu_seconds <- sum(unclass(proc.time())[-3], na.rm = TRUE) # The third entry is the time on the wall clock.
    reply
  }

  # Serving ----------------------------------------------------------------------------------------------------------

  # No connection stays open during a call, since the user's code may end with closeAllConnections().
  with_connection <- function(description, mode, use) {
    connection <- open_file(description, mode)
    on.exit(close(connection))
    use(connection)
  }

  announce <- function() {
    while (sink.number()) sink()
    cat(MARK, "\n", sep = "")
    flush(stdout())
  }

  while (length(with_connection("stdin", "r", function(input) readLines(input, 1L)))) {
    reply <- answer(with_connection(file.path(exchange_folder, "request"), "rb", read_value))
    with_connection(file.path(exchange_folder, "reply"), "wb", function(output) write_value(reply, output))
    announce()
  }
})

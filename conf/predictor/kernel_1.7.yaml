# (33) of Álvarez-Liébana with the bandwidth 1.7.
defaults: [kernel_besse, _self_]
bandwidth: 1.7

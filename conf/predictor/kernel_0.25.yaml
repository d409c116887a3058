# (33) of Álvarez-Liébana with the bandwidth 0.25.
defaults: [kernel_besse, _self_]
bandwidth: 0.25

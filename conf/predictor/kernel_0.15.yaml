defaults: [kernel_besse, _self_]
bandwidth: 0.15

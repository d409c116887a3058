defaults: [kernel_besse, _self_]
bandwidth: 1.7

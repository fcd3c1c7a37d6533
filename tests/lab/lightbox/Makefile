# SPDX-License-Identifier: GPL-2.0
ccflags-y += -O2 -I$(srctree)/drivers/media/platform
obj-y += lightbox.o
lightbox-y := scene.o lens.o paint.o notes.o rkisp1.o pisp-be.o c3-isp.o

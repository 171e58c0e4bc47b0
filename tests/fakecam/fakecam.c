/* A simulated USB webcam for Linux, preloaded under the real FFmpeg and OpenCV V4L2 code.
 * /dev/video0 captures; /dev/video1 is its metadata node, as on a real UVC camera.
 * /dev/video2, if switched on, is a virtual camera as v4l2loopback makes them.
 * Pictures and fault switches are files in $FAKECAM_DIR: see __init__.py. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
enum { BUFFERS = 4, BUFFER_BYTES = 1 << 22, PICTURES = 30, MAX_FD = 1024, MODES = 6 };

static const struct mode { unsigned format, width, height, fps; } modes[MODES] = {
    {V4L2_PIX_FMT_YUYV, 640, 480, 30},  {V4L2_PIX_FMT_YUYV, 1280, 720, 10},
    {V4L2_PIX_FMT_MJPEG, 640, 480, 30}, {V4L2_PIX_FMT_MJPEG, 1280, 720, 30},
    {V4L2_PIX_FMT_UYVY, 640, 480, 30},  {V4L2_PIX_FMT_UYVY, 1280, 720, 20}};

static struct camera {
    int node; /* 0: not ours, 1: video0, 2: video1, 3: video2 */
    int streaming, head, waiting;
    const struct mode *mode;
    struct { unsigned index; double since; } queue[BUFFERS];
    double started;
    long sequence;
} cameras[MAX_FD];

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec / 1e9;
}

static int fail(int code) { errno = code; return -1; }

static int fault(const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", getenv("FAKECAM_DIR"), name);
    return access(path, F_OK) == 0;
}

static int open_record(const char *name, int flags) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", getenv("FAKECAM_DIR"), name);
    return REAL(open64)(path, O_WRONLY | O_CREAT | flags, 0644);
}

static int open_node(const char *path, int flags, mode_t permissions) {
    if (!strcmp(path, "/dev/video2") && fault("loopback")) {
        int sent = open_record("sent", O_APPEND);
        if (sent < 0 || sent >= MAX_FD) return fail(EMFILE);
        cameras[sent] = (struct camera){.node = 3};
        return sent;
    }
    int node = !strcmp(path, "/dev/video0") ? 1 : !strcmp(path, "/dev/video1") ? 2 : 0;
    if (!node) return REAL(open64)(path, flags, permissions);
    if (fault("unplugged")) return fail(ENOENT);
    if (fault("denied")) return fail(EACCES);
    int fd = memfd_create("fakecam", 0); /* so that mmap needs no help */
    if (fd < 0 || fd >= MAX_FD || ftruncate(fd, BUFFERS * BUFFER_BYTES)) return fail(EMFILE);
    cameras[fd] = (struct camera){.node = node, .mode = modes};
    return fd;
}

#define OPEN(name)                                                                    \
    int name(const char *path, int flags, ...) {                                      \
        va_list rest;                                                                 \
        va_start(rest, flags);                                                        \
        mode_t permissions = va_arg(rest, mode_t);                                    \
        va_end(rest);                                                                 \
        return open_node(path, flags, permissions);                                   \
    }
OPEN(open)
OPEN(open64)
int __open_2(const char *path, int flags) { return open_node(path, flags, 0); }
int __open64_2(const char *path, int flags) { return open_node(path, flags, 0); }

int close(int fd) {
    if (fd >= 0 && fd < MAX_FD) cameras[fd].node = 0;
    return REAL(close)(fd);
}

/* Listing /dev ends with the two nodes. */
static __thread DIR *listing;
static __thread int listed;

DIR *opendir(const char *path) {
    DIR *dir = REAL(opendir)(path);
    if (!strcmp(path, "/dev") || !strcmp(path, "/dev/")) listing = dir, listed = 0;
    else if (dir == listing) listing = NULL;
    return dir;
}

struct dirent64 *readdir64(DIR *dir) {
    static __thread struct dirent64 extra = {.d_ino = 1, .d_type = DT_CHR};
    struct dirent64 *entry = REAL(readdir64)(dir);
    if (entry || dir != listing) return entry;
    int saved = errno, end = 2 + fault("loopback");
    if (fault("unplugged") && listed < 2) listed = 2;
    errno = saved;
    if (listed >= end) return NULL;
    snprintf(extra.d_name, sizeof extra.d_name, "video%d", listed++);
    return &extra;
}
struct dirent *readdir(DIR *dir) { return (struct dirent *)readdir64(dir); }

static const struct mode *nearest(unsigned format, unsigned width) {
    if (format == V4L2_PIX_FMT_UYVY && fault("uyvy")) return &modes[4 + (width > 960)];
    return &modes[2 * (format == V4L2_PIX_FMT_MJPEG) + (width > 960)];
}

static void describe(const struct mode *m, struct v4l2_pix_format *pix) {
    int raw = m->format != V4L2_PIX_FMT_MJPEG;
    *pix = (struct v4l2_pix_format){m->width, m->height, m->format, V4L2_FIELD_NONE,
                                    raw * m->width * 2, m->width * m->height * 2, V4L2_COLORSPACE_SRGB};
}

/* A buffer holds the first picture taken after it was queued, so a slow reader gets stale ones. */
static int dequeue(int fd, struct camera *c, struct v4l2_buffer *b) {
    if (!c->streaming || !c->waiting) return fail(EINVAL);
    const struct mode *m = c->mode;
    long tick = (long)((c->queue[c->head].since - c->started) * m->fps) + 1;
    if (tick <= c->sequence) tick = c->sequence + 1;
    double taken = c->started + (double)tick / m->fps, wait = taken - now();
    if (wait > 0) usleep(wait * 1e6); /* even with O_NONBLOCK: select() cannot wait on a memfd */

    char path[4096];
    snprintf(path, sizeof path, "%s/%.4s-%u-%ld", getenv("FAKECAM_DIR"), (char *)&m->format,
             m->width, tick % PICTURES);
    FILE *file = fopen(path, "rb");
    if (!file) return fail(EIO);
    char *picture = malloc(BUFFER_BYTES);
    b->index = c->queue[c->head].index;
    b->m.offset = b->index * BUFFER_BYTES;
    b->bytesused = pwrite(fd, picture, fread(picture, 1, BUFFER_BYTES, file), b->m.offset);
    free(picture);
    fclose(file);
    b->length = BUFFER_BYTES;
    b->flags = V4L2_BUF_FLAG_MAPPED | V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
    b->timestamp = (struct timeval){(long)taken, (taken - (long)taken) * 1e6};
    b->sequence = c->sequence = tick;
    c->head = (c->head + 1) % BUFFERS;
    __atomic_fetch_sub(&c->waiting, 1, __ATOMIC_SEQ_CST);
    return 0;
}

/* Once another program sends to it, it offers capture in place of output. */
static int virtual_ioctl(unsigned request, void *arg) {
    if (request == VIDIOC_QUERYCAP) {
        unsigned kind = fault("fed") ? V4L2_CAP_VIDEO_CAPTURE : V4L2_CAP_VIDEO_OUTPUT;
        *(struct v4l2_capability *)arg = (struct v4l2_capability){
            .driver = "v4l2 loopback", .card = "Simulated Virtual Camera",
            .capabilities = kind | V4L2_CAP_DEVICE_CAPS, .device_caps = kind};
        return 0;
    }
    if (request != VIDIOC_S_FMT) return request == VIDIOC_G_FMT ? 0 : fail(ENOTTY);
    struct v4l2_pix_format *pix = &((struct v4l2_format *)arg)->fmt.pix;
    int record = open_record("formats", O_APPEND);
    dprintf(record, "%.4s %u %u\n", (char *)&pix->pixelformat, pix->width, pix->height);
    return REAL(close)(record);
}

static int start_streaming(struct camera *c) {
    c->streaming = 1, c->started = now(), c->sequence = 0;
    int record = open_record("started", O_TRUNC);
    dprintf(record, "%f\n", c->started);
    return REAL(close)(record);
}

int ioctl(int fd, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    void *arg = va_arg(rest, void *);
    va_end(rest);
    if (fd < 0 || fd >= MAX_FD || !cameras[fd].node) return REAL(ioctl)(fd, request, arg);
    if (cameras[fd].node == 3) return virtual_ioctl(request, arg);
    if (fault("unplugged")) return fail(ENODEV);
    struct camera *c = &cameras[fd];
    struct v4l2_buffer *buffer = arg;
    struct v4l2_pix_format *pix = &((struct v4l2_format *)arg)->fmt.pix;

    if ((unsigned)request == VIDIOC_QUERYCAP) {
        unsigned kind = c->node == 1 ? V4L2_CAP_VIDEO_CAPTURE : V4L2_CAP_META_CAPTURE;
        *(struct v4l2_capability *)arg = (struct v4l2_capability){
            .driver = "uvcvideo", .card = "Simulated Webcam", .bus_info = "usb-1",
            .capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_META_CAPTURE | V4L2_CAP_STREAMING |
                            V4L2_CAP_DEVICE_CAPS,
            .device_caps = kind | V4L2_CAP_STREAMING};
        return 0;
    }
    if (c->node != 1) return fail(ENOTTY);

    switch ((unsigned)request) {
    case VIDIOC_G_INPUT: *(int *)arg = 0; return 0;
    case VIDIOC_S_INPUT: return *(int *)arg ? fail(EINVAL) : 0;
    case VIDIOC_ENUMINPUT: {
        struct v4l2_input *input = arg;
        if (input->index) return fail(EINVAL);
        *input = (struct v4l2_input){.name = "Camera 1", .type = V4L2_INPUT_TYPE_CAMERA};
        return 0;
    }
    case VIDIOC_ENUM_FMT: {
        struct v4l2_fmtdesc *f = arg;
        if (f->index > 1 + fault("uyvy")) return fail(EINVAL);
        f->pixelformat = modes[2 * f->index].format;
        f->flags = f->index == 1 ? V4L2_FMT_FLAG_COMPRESSED : 0;
        strcpy((char *)f->description, f->index == 1 ? "Motion-JPEG" : "4:2:2");
        return 0;
    }
    case VIDIOC_ENUM_FRAMESIZES: {
        struct v4l2_frmsizeenum *s = arg;
        if (s->index > 1) return fail(EINVAL);
        s->type = V4L2_FRMSIZE_TYPE_DISCRETE;
        s->discrete = (struct v4l2_frmsize_discrete){modes[s->index].width, modes[s->index].height};
        return 0;
    }
    case VIDIOC_ENUM_FRAMEINTERVALS: {
        struct v4l2_frmivalenum *i = arg;
        if (i->index) return fail(EINVAL);
        i->type = V4L2_FRMIVAL_TYPE_DISCRETE;
        i->discrete = (struct v4l2_fract){1, nearest(i->pixel_format, i->width)->fps};
        return 0;
    }
    case VIDIOC_TRY_FMT: describe(nearest(pix->pixelformat, pix->width), pix); return 0;
    case VIDIOC_S_FMT:
        if (fault("busy")) return fail(EBUSY);
        c->mode = nearest(pix->pixelformat, pix->width);
        /* fall through */
    case VIDIOC_G_FMT: describe(c->mode, pix); return 0;
    case VIDIOC_G_PARM:
    case VIDIOC_S_PARM:
        ((struct v4l2_streamparm *)arg)->parm.capture = (struct v4l2_captureparm){
            .capability = V4L2_CAP_TIMEPERFRAME, .timeperframe = {1, c->mode->fps}};
        return 0;
    case VIDIOC_REQBUFS: {
        struct v4l2_requestbuffers *r = arg;
        if (fault("busy")) return fail(EBUSY);
        if (r->count > BUFFERS) r->count = BUFFERS;
        return c->head = c->waiting = 0;
    }
    case VIDIOC_QUERYBUF:
        buffer->length = BUFFER_BYTES;
        buffer->m.offset = buffer->index * BUFFER_BYTES;
        return 0;
    case VIDIOC_QBUF: {
        if (c->waiting == BUFFERS) return fail(EINVAL);
        int slot = (c->head + c->waiting) % BUFFERS;
        c->queue[slot].index = buffer->index;
        c->queue[slot].since = now();
        __atomic_fetch_add(&c->waiting, 1, __ATOMIC_SEQ_CST);
        return 0;
    }
    case VIDIOC_DQBUF: return dequeue(fd, c, buffer);
    case VIDIOC_STREAMON: return start_streaming(c);
    case VIDIOC_STREAMOFF: return c->streaming = c->head = c->waiting = 0;
    default: return fail(ENOTTY);
    }
}

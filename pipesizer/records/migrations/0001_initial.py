import django.db.models.deletion
import pipesizer.bulk
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('projects', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Calculation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('serial', models.PositiveIntegerField()),
                ('title', models.CharField(max_length=200)),
                ('kind', models.CharField(max_length=40)),
                ('input', models.JSONField(null=True)),
                ('version', models.PositiveIntegerField(default=1)),
                ('retired', models.BooleanField(default=False)),
                ('fingerprint', models.CharField(default='', max_length=64)),
                ('generation', models.PositiveIntegerField(default=0)),
                ('uses_lines', models.BooleanField(default=False)),
                ('failure', models.JSONField(decoder=pipesizer.bulk.QuickJson, null=True)),
                ('status', models.CharField(choices=[('pending', 'Pending'), ('sized', 'Sized'), ('solved', 'Solved'), ('infeasible', 'Infeasible'), ('incomplete', 'Incomplete'), ('unsupported', 'Unsupported'), ('error', 'Error')], default='pending', max_length=12)),
                ('revision', models.PositiveIntegerField(default=0)),
                ('recorded_fingerprint', models.CharField(default='', max_length=64)),
                ('method_version', models.PositiveIntegerField(default=0)),
                ('state', models.CharField(choices=[('prepared', 'Prepared'), ('checked', 'Checked'), ('approved', 'Approved'), ('rejected', 'Rejected'), ('voided', 'Voided'), ('superseded', 'Superseded')], default='', max_length=10)),
                ('summary', models.JSONField(decoder=pipesizer.bulk.QuickJson, null=True)),
                ('approved_revision', models.PositiveIntegerField(null=True)),
                ('line', models.OneToOneField(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='calculation', to='projects.line')),
                ('network', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='calculations', to='projects.network')),
                ('project', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='calculations', to='projects.project')),
            ],
        ),
        migrations.CreateModel(
            name='Issue',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('document', models.TextField()),
                ('sha256', models.CharField(max_length=64)),
                ('label', models.CharField(max_length=20)),
                ('purpose', models.CharField(max_length=200)),
                ('counts', models.JSONField()),
                ('author_id', models.BigIntegerField(null=True)),
                ('author_name', models.CharField(max_length=320)),
                ('time', models.DateTimeField()),
                ('project', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='issues', to='projects.project')),
            ],
        ),
        migrations.CreateModel(
            name='Record',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('document', models.TextField()),
                ('sha256', models.CharField(max_length=64)),
                ('revision', models.PositiveIntegerField()),
                ('author_id', models.BigIntegerField(null=True)),
                ('author_name', models.CharField(max_length=320)),
                ('time', models.DateTimeField()),
                ('calculation', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='records', to='records.calculation')),
                ('project', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='records', to='projects.project')),
            ],
        ),
        migrations.CreateModel(
            name='Signature',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('document', models.TextField()),
                ('sha256', models.CharField(max_length=64)),
                ('meaning', models.CharField(choices=[('prepared', 'Prepared'), ('checked', 'Checked'), ('approved', 'Approved'), ('rejected', 'Rejected'), ('voided', 'Voided'), ('superseded', 'Superseded')], max_length=10)),
                ('signer_id', models.BigIntegerField()),
                ('signer_name', models.CharField(max_length=320)),
                ('time', models.DateTimeField()),
                ('issue', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='signatures', to='records.issue')),
                ('record', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='signatures', to='records.record')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.AddIndex(
            model_name='calculation',
            index=models.Index(condition=models.Q(('uses_lines', True)), fields=['project'], name='uses_lines_index'),
        ),
        migrations.AlterUniqueTogether(
            name='calculation',
            unique_together={('project', 'serial')},
        ),
        migrations.AlterUniqueTogether(
            name='issue',
            unique_together={('project', 'label')},
        ),
        migrations.AlterUniqueTogether(
            name='record',
            unique_together={('calculation', 'revision')},
        ),
        migrations.AlterUniqueTogether(
            name='signature',
            unique_together={('issue', 'meaning'), ('record', 'meaning')},
        ),
    ]
